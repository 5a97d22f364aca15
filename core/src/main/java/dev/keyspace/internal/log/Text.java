package dev.keyspace.internal.log;

/** Makes text from users safe to put in a log line or a message. */
public final class Text {
    private static final int MAX_LENGTH = 200;

    private Text() {}

    public static String quote(String text) {
        return "'" + line(text) + "'";
    }

    /** The text on one line, and cut to a readable length. */
    public static String line(String text) {
        StringBuilder quoted = new StringBuilder();
        text.codePoints().limit(MAX_LENGTH).forEach(c -> {
            switch (Character.getType(c)) {
                case Character.CONTROL, Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
                    quoted.append(String.format("\\u%04x", c));
                default -> quoted.appendCodePoint(c);
            }
        });
        return quoted.append(text.codePointCount(0, text.length()) > MAX_LENGTH ? "..." : "")
                .toString();
    }
}
