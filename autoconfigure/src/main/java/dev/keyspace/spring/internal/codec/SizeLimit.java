package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.io.KryoBufferOverflowException;
import com.esotericsoftware.kryo.io.Output;
import java.util.Collection;
import org.springframework.core.NestedExceptionUtils;

/** The most bytes that a value may take. Every buffer and copy is held to it, so a refusal costs bounded memory. */
final class SizeLimit {
    static final int MAX_BYTES = 16 << 20;

    private static final int FIRST_BYTES = 512;

    private SizeLimit() {}

    static Output newBuffer() {
        return new Output(FIRST_BYTES, MAX_BYTES);
    }

    /** Called before copying something that will take at least this many bytes. */
    static void check(long bytes) {
        if (bytes > MAX_BYTES) {
            throw new KryoBufferOverflowException("too large");
        }
    }

    /** Each element takes a byte at least. */
    static <T extends Collection<?>> T checked(T elements) {
        check(elements.size());
        return elements;
    }

    /** A class's own writeObject may have wrapped the failure. */
    static boolean caused(Throwable failure) {
        return NestedExceptionUtils.getMostSpecificCause(failure) instanceof KryoBufferOverflowException;
    }
}
