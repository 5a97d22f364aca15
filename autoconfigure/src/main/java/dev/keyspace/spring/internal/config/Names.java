package dev.keyspace.spring.internal.config;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.IntStream;

/** Compares names as loosely as people spell them. */
final class Names {
    private Names() {}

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

    private static int distance(String from, String to) {
        int[] row = IntStream.rangeClosed(0, to.length()).toArray();
        for (int i = 0; i < from.length(); i++) {
            int diagonal = row[0]++;
            for (int j = 1; j <= to.length(); j++) {
                int replaced = diagonal + (from.charAt(i) == to.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[to.length()];
    }
}
