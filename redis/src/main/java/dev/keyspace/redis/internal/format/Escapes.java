package dev.keyspace.redis.internal.format;

import java.util.HexFormat;

/**
 * Writes any text with letters, digits and {@code _.-} alone. The result has no separator of ours, no character that
 * means something in a Redis pattern, and no hash tag.
 */
public final class Escapes {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private Escapes() {}

    /** Other characters become {@code %XX}, or above 0xFF {@code %uXXXX} for each UTF-16 unit. */
    public static String escape(String text) {
        StringBuilder escaped = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < 0x80 && (Character.isLetterOrDigit(c) || c == '_' || c == '.' || c == '-')) {
                escaped.append(c);
            } else {
                escaped.append(c <= 0xFF ? "%" + HEX.toHexDigits((byte) c) : "%u" + HEX.toHexDigits(c));
            }
        }
        return escaped.toString();
    }

    public static String unescape(String escaped) {
        StringBuilder text = new StringBuilder(escaped.length());
        int next = 0;
        while (next < escaped.length()) {
            char c = escaped.charAt(next++);
            if (c == '%') {
                int start = escaped.charAt(next) == 'u' ? next + 1 : next;
                next = start == next ? start + 2 : start + 4;
                c = (char) HexFormat.fromHexDigits(escaped, start, next);
            }
            text.append(c);
        }
        return text.toString();
    }
}
