package dev.keyspace.internal.memory.sizing;

/** Sizes the commonest objects that refer to nothing of interest, without a plan or an allocation. */
final class LeafSizes {
    static final long NOT_A_LEAF = -1;

    /** From this length on, asking for the encoding is quicker than reading the characters. */
    private static final int LONG_TEXT = 24;

    private static final Class<?> LATIN_1_STREAM = streamOf("a");
    private static final boolean STREAM_SHOWS_ENCODING = streamOf("\u0100") != LATIN_1_STREAM;

    private final ObjectLayout layout;
    private final long string;
    private final long box4;
    private final long box8;

    LeafSizes(ObjectLayout layout) {
        this.layout = layout;
        this.string = layout.shallow(String.class);
        this.box4 = layout.object(0, 4);
        this.box8 = layout.object(0, 8);
    }

    /** The bytes of a leaf; 0 for the boxes that the JDK shares. */
    long sizeOf(Object object) {
        if (object instanceof String text) {
            return string(text);
        }
        if (object instanceof Long number) {
            return number == number.byteValue() ? 0 : box8;
        }
        if (object instanceof Integer number) {
            return number == number.byteValue() ? 0 : box4;
        }
        if (object instanceof byte[] bytes) {
            return layout.array(bytes.length, 1);
        }
        if (object instanceof Double) {
            return box8;
        }
        return object instanceof Boolean ? 0 : NOT_A_LEAF;
    }

    long string(String text) {
        // Empty strings share one array.
        return text.isEmpty() ? string : string + layout.array(text.length(), bytesPerChar(text));
    }

    int bytesPerChar(String text) {
        if (!layout.compactStrings()) {
            return 2;
        }
        if (text.length() >= LONG_TEXT && STREAM_SHOWS_ENCODING) {
            return streamOf(text) == LATIN_1_STREAM ? 1 : 2;
        }
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) > 0xFF) {
                return 2;
            }
        }
        return 1;
    }

    /** The JDK has one spliterator class for each encoding, which makes this a constant-time test. */
    private static Class<?> streamOf(String text) {
        return text.chars().spliterator().getClass();
    }
}
