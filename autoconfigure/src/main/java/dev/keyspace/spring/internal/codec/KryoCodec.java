package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.Pool;
import dev.keyspace.Codec;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The default codec. Its bytes start with a format version, and describe themselves. */
public final class KryoCodec implements Codec {
    static final int MAX_BYTES = 16 << 20;
    static final int MAX_DEPTH = 200;

    private static final byte VERSION = 1;
    private static final int BUFFER_BYTES = 512;

    private final Map<Class<?>, Container> containers = JdkTypes.containers();
    private final Pool<Kryo> pool;

    public KryoCodec(AllowedClasses allowed) {
        // A pool instead of a thread-local, which would pin class loaders and not suit virtual threads.
        this.pool = new Pool<>(true, false, 4 * Runtime.getRuntime().availableProcessors()) {
            @Override
            protected Kryo create() {
                References references = new References();
                Types types = new Types(allowed, references);
                Kryo kryo = new Kryo(types, references);
                kryo.setRegistrationRequired(false);
                kryo.setMaxDepth(MAX_DEPTH);
                kryo.setAutoReset(false);
                types.registerJdkTypes(containers);
                return kryo;
            }
        };
    }

    @Override
    public byte[] encode(@Nullable Object value) {
        Kryo kryo = pool.obtain();
        try (Output out = new Output(BUFFER_BYTES, MAX_BYTES)) {
            out.writeByte(VERSION);
            kryo.writeClassAndObject(out, value);
            byte[] bytes = out.toBytes();
            kryo.reset();
            pool.free(kryo);
            return bytes;
        } catch (RuntimeException e) {
            // A Kryo that has failed may be left in any state, so it does not go back to the pool.
            String type = value == null ? "null" : value.getClass().getName();
            throw new IllegalArgumentException("a " + type + " cannot be encoded: " + reason(e), e);
        }
    }

    @Override
    public @Nullable Object decode(byte[] bytes) {
        if (bytes.length == 0 || bytes.length > MAX_BYTES || bytes[0] != VERSION) {
            throw new IllegalArgumentException("these bytes are not in a format that this codec reads");
        }
        Kryo kryo = pool.obtain();
        // Kryo marks the bytes of a string in place while it reads it, and other threads read the same array.
        try (Input in = new Input(bytes.clone(), 1, bytes.length - 1)) {
            in.setMaxArraySize(bytes.length);
            Object value = kryo.readClassAndObject(in);
            ((References) kryo.getReferenceResolver()).complete();
            kryo.reset();
            if (!in.end()) {
                throw new IllegalArgumentException("bytes are left over");
            }
            pool.free(kryo);
            return value;
        } catch (StackOverflowError cyclicHashCode) {
            throw new IllegalArgumentException("a collection contains itself", cyclicHashCode);
        }
    }

    private static String reason(RuntimeException failure) {
        String message = String.valueOf(failure.getMessage());
        if (message.startsWith("Buffer overflow")) {
            return "it takes more than " + (MAX_BYTES >> 20) + " MB";
        }
        return message.startsWith("Max depth") ? "it is nested more than " + MAX_DEPTH + " deep" : message;
    }
}
