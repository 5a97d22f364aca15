package dev.keyspace.internal.spi;

/** Cache names in which {@code *} stands for any run of characters, even an empty one. */
public final class NamePatterns {
    private NamePatterns() {}

    public static boolean isPattern(String text) {
        return text.contains("*");
    }

    /** Every pattern also matches its own text, so a cache may have a {@code *} in its name. */
    public static boolean matches(String pattern, String name) {
        String[] parts = pattern.split("\\*", -1);
        if (parts.length == 1 || !name.startsWith(parts[0])) {
            return pattern.equals(name);
        }
        int from = parts[0].length();
        for (int i = 1; i < parts.length - 1; i++) {
            int found = name.indexOf(parts[i], from);
            if (found < 0) {
                return false;
            }
            from = found + parts[i].length();
        }
        return name.substring(from).endsWith(parts[parts.length - 1]);
    }

    /** Of two that match a cache, the higher rank wins: its own name, and then the pattern with most literal characters. */
    public static int rank(String pattern, String name) {
        return pattern.equals(name)
                ? Integer.MAX_VALUE
                : (int) pattern.codePoints().filter(c -> c != '*').count();
    }
}
