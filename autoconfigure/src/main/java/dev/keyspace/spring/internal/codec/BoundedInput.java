package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.io.Input;

/** Refuses a length that the remaining bytes could not fill, before Kryo allocates for it. Kryo 5.6 has no such check. */
final class BoundedInput extends Input {
    BoundedInput(byte[] bytes, int offset) {
        super(bytes, offset, bytes.length - offset);
    }

    private int checked(int length) {
        if (length < 0 || length > limit() - position()) {
            throw new IllegalArgumentException("a length is larger than the bytes that are left");
        }
        return length;
    }

    /** Text that is not plain ASCII has a flag, and then its length plus one. */
    private void checkText() {
        int start = position();
        if (readVarIntFlag()) {
            checked(Math.max(1, readVarIntFlag(true)) - 1);
        }
        setPosition(start);
    }

    @Override
    public String readString() {
        checkText();
        return super.readString();
    }

    @Override
    public StringBuilder readStringBuilder() {
        checkText();
        return super.readStringBuilder();
    }

    @Override
    public byte[] readBytes(int length) {
        return super.readBytes(checked(length));
    }

    @Override
    public int[] readInts(int length) {
        return super.readInts(checked(length));
    }

    @Override
    public int[] readInts(int length, boolean optimizePositive) {
        return super.readInts(checked(length), optimizePositive);
    }

    @Override
    public long[] readLongs(int length) {
        return super.readLongs(checked(length));
    }

    @Override
    public long[] readLongs(int length, boolean optimizePositive) {
        return super.readLongs(checked(length), optimizePositive);
    }

    @Override
    public float[] readFloats(int length) {
        return super.readFloats(checked(length));
    }

    @Override
    public double[] readDoubles(int length) {
        return super.readDoubles(checked(length));
    }

    @Override
    public short[] readShorts(int length) {
        return super.readShorts(checked(length));
    }

    @Override
    public char[] readChars(int length) {
        return super.readChars(checked(length));
    }

    @Override
    public boolean[] readBooleans(int length) {
        return super.readBooleans(checked(length));
    }
}
