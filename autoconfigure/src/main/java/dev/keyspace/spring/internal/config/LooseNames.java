package dev.keyspace.spring.internal.config;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Locale;

/** Compares names as loosely as people spell them. */
public final class LooseNames {
    private LooseNames() {}

    /** The letters and digits in lower case, so that {@code maxIdle}, {@code MAX_IDLE} and {@code max-idle} agree. */
    static String uniform(String name) {
        StringBuilder letters = new StringBuilder();
        name.toLowerCase(Locale.ROOT)
                .codePoints()
                .filter(Character::isLetterOrDigit)
                .forEach(letters::appendCodePoint);
        return letters.toString();
    }

    static String nearest(String typed, Collection<String> valid) {
        String wanted = uniform(typed.substring(0, Math.min(typed.length(), 100)));
        return Collections.min(valid, Comparator.comparingInt(name -> distance(wanted, uniform(name))));
    }

    /** Whether one name may be a slip for the other. Names that differ only in digits are taken to be a series. */
    public static boolean areClose(String one, String other) {
        String from = uniform(one);
        String to = uniform(other);
        int slips = Math.min(from.length(), to.length()) < 7 ? 1 : 2;
        return from.equals(to)
                || (Math.abs(from.length() - to.length()) <= slips
                        && !from.replaceAll("\\d", "").equals(to.replaceAll("\\d", ""))
                        && distance(from, to) <= slips);
    }

    /** The fewest insertions, deletions, replacements and swaps of neighbours. */
    private static int distance(String from, String to) {
        int[][] steps = new int[from.length() + 1][to.length() + 1];
        for (int i = 0; i <= from.length(); i++) {
            for (int j = 0; j <= to.length(); j++) {
                if (i == 0 || j == 0) {
                    steps[i][j] = i + j;
                    continue;
                }
                int replaced = steps[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
                boolean swapped = i > 1
                        && j > 1
                        && from.charAt(i - 1) == to.charAt(j - 2)
                        && from.charAt(i - 2) == to.charAt(j - 1);
                steps[i][j] = Math.min(
                        Math.min(replaced, swapped ? steps[i - 2][j - 2] + 1 : replaced),
                        Math.min(steps[i - 1][j], steps[i][j - 1]) + 1);
            }
        }
        return steps[from.length()][to.length()];
    }
}
