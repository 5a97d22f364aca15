package dev.keyspace.internal.spi;

/** Cache names in which {@code *} stands for any run of characters, even an empty one. */
public final class NamePatterns {
    private NamePatterns() {}

    public static boolean isPattern(String text) {
        return text.contains("*");
    }

    /** Every pattern also matches its own text, so a cache may have a {@code *} in its name. */
    public static boolean matches(String nameOrPattern, String cache) {
        String[] parts = nameOrPattern.split("\\*", -1);
        if (parts.length == 1 || !cache.startsWith(parts[0])) {
            return nameOrPattern.equals(cache);
        }
        int from = parts[0].length();
        for (int i = 1; i < parts.length - 1; i++) {
            int found = cache.indexOf(parts[i], from);
            if (found < 0) {
                return false;
            }
            from = found + parts[i].length();
        }
        return cache.substring(from).endsWith(parts[parts.length - 1]);
    }

    /** Of two that match a cache, the higher rank wins: its own name, and then the pattern with most literal characters. */
    public static int rank(String nameOrPattern, String cache) {
        return nameOrPattern.equals(cache)
                ? Integer.MAX_VALUE
                : (int) nameOrPattern.codePoints().filter(c -> c != '*').count();
    }
}
