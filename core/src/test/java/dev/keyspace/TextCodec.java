package dev.keyspace;

import java.nio.charset.StandardCharsets;

/** Encodes longs and builders as text. It refuses other objects, and cannot read back the word "changed". */
public final class TextCodec implements Codec {
    @Override
    public byte[] encode(Object value) {
        if (!(value instanceof Long || value instanceof StringBuilder)) {
            throw new IllegalArgumentException("no text for " + value.getClass().getName());
        }
        return ((value instanceof Long ? "L" : "S") + value).getBytes(StandardCharsets.UTF_8);
    }

    @Override
    public Object decode(byte[] bytes) {
        String text = new String(bytes, 1, bytes.length - 1, StandardCharsets.UTF_8);
        if (text.equals("changed")) {
            throw new IllegalArgumentException("its class has changed");
        }
        return bytes[0] == 'L' ? Long.valueOf(text) : new StringBuilder(text);
    }
}
