package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.Pool;
import dev.keyspace.Codec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/**
 * The default codec. Its bytes start with a format version, and describe themselves. A value that needs nothing of
 * version 2 is written as version 1, which every release reads.
 *
 * <p>Writing and reading recurse, also through a class's own methods, and a reader may have less stack than the writer
 * had. So a deep value is read on a thread with a large stack. It is always written on the caller's thread, which may
 * hold locks that the value's methods take.
 */
public final class KryoCodec implements Codec {
    private static final int MAX_DEPTH = 2_000;

    /** In the interpreter, a level of Java serialization takes about 2.5 KB of stack. */
    private static final int CALLER_DEPTH = 100;

    private static final int LARGE_STACK_BYTES = 16 << 20;
    private static final int MOST_COMPARED = 16;

    private final Map<Class<?>, ContainerType> containers = JdkTypes.containers();

    /** The classes whose Java serialization has been seen to read back. */
    private final Set<Class<?>> proven = ConcurrentHashMap.newKeySet();

    private final Pool<Session> pool;

    /** Stops a read before the stack really ends, which could strike in a class's initializer and break that class. */
    private static final class TooDeep extends StackOverflowError {
        private static final long serialVersionUID = 1;
    }

    /** A Kryo that writes stand-ins, and the state of one value. */
    static final class Session extends Kryo {
        private final TypeResolver types;
        private final BackReferences references;
        private final WriteReplacements replacements;
        private final UrlSerializer urls = new UrlSerializer();
        private final List<Runnable> comparisons = new ArrayList<>();
        private int readDepth;

        Session(TypeResolver types, BackReferences references) {
            super(types, references);
            this.types = types;
            this.references = references;
            this.replacements = new WriteReplacements(types::hasFixedTag);
        }

        @Override
        public void writeClassAndObject(Output out, @Nullable Object object) {
            super.writeClassAndObject(
                    out, object instanceof String || object instanceof Long ? object : replacements.of(object));
        }

        void writeField(Output out, @Nullable Object value, Class<?> type) {
            super.writeClassAndObject(
                    out, type.isPrimitive() || type == String.class ? value : replacements.of(value, type));
        }

        /** Runs a check that calls equals once the value is written, unless it turns out to hold a URL. */
        void compareLater(Runnable comparison) {
            comparisons.add(comparison);
        }

        @Override
        public @Nullable Object readClassAndObject(Input in) {
            if (getDepth() >= readDepth) {
                throw new TooDeep();
            }
            return super.readClassAndObject(in);
        }

        @Override
        public void reset() {
            super.reset();
            replacements.reset();
            urls.reset();
            comparisons.clear();
        }
    }

    public KryoCodec(AllowedClasses allowed) {
        // A pool instead of a thread-local, which would pin class loaders and not suit virtual threads.
        this.pool = new Pool<>(true, false, 4 * Runtime.getRuntime().availableProcessors()) {
            @Override
            protected Session create() {
                BackReferences references = new BackReferences();
                Session session = new Session(new TypeResolver(allowed, references), references);
                session.setRegistrationRequired(false);
                session.setMaxDepth(MAX_DEPTH);
                session.setAutoReset(false);
                session.types.registerJdkTypes(containers, session.urls);
                return session;
            }
        };
    }

    @Override
    public byte[] encode(@Nullable Object value) {
        try {
            return write(value, true);
        } catch (RuntimeException | StackOverflowError e) {
            String type = value == null ? "null" : value.getClass().getName();
            throw new IllegalArgumentException("a " + type + " cannot be encoded: " + reason(e), e);
        }
    }

    /** A session that has failed may be left in any state, so it does not go back to the pool. */
    private byte[] write(@Nullable Object value, boolean compare) {
        Session session = pool.obtain();
        byte[] bytes;
        try (Output out = SizeLimit.newBuffer()) {
            out.writeByte(1);
            session.writeClassAndObject(out, value);
            bytes = out.toBytes();
        }
        boolean holdsUrl = session.urls.hasSeenUrl();
        bytes[0] = (byte) (session.types.isVersion2() || holdsUrl ? 2 : 1);
        // Comparing a URL would look up its host.
        if (!holdsUrl) {
            session.comparisons.forEach(Runnable::run);
        }
        // What would fail at each read is refused now.
        if (holdsUrl || session.references.isCyclic() || !proven.containsAll(session.references.serialClasses())) {
            readBack(bytes, session.references.isCyclic());
            proven.addAll(session.references.serialClasses());
        }
        List<Object> needingComparison = compare && !holdsUrl ? session.replacements.needingComparison() : List.of();
        release(session);
        for (int i = 0; i < Math.min(needingComparison.size(), MOST_COMPARED); i++) {
            checkCopyOf(needingComparison.get(i));
        }
        return bytes;
    }

    private void readBack(byte[] bytes, boolean cyclic) {
        try {
            decode(bytes);
        } catch (RuntimeException e) {
            throw cyclic && !String.valueOf(e.getMessage()).contains(". Use a ")
                    ? new IllegalArgumentException(
                            "it has a cycle, and reading it back failed (" + e.getMessage()
                                    + "). Use a HashSet or a HashMap for the sets and maps in the cycle",
                            e)
                    : e;
        }
    }

    /** Two copies that differ from each other show only that equals compares something by identity. */
    private void checkCopyOf(Object object) {
        byte[] bytes = write(object, false);
        Object copy = decode(bytes);
        if (!object.equals(copy) && Objects.equals(copy, decode(bytes))) {
            throw new IllegalArgumentException(
                    "the serial form of " + object.getClass().getName()
                            + " does not give back an equal object. Cache a record with its data instead;"
                            + " or if the class is yours, make it write all that equals reads");
        }
    }

    @Override
    public @Nullable Object decode(byte[] bytes) {
        if (bytes.length == 0 || bytes.length > SizeLimit.MAX_BYTES || bytes[0] < 1 || bytes[0] > 2) {
            throw new IllegalArgumentException("these bytes are not in a format that this codec reads");
        }
        try {
            return read(bytes, CALLER_DEPTH, false);
        } catch (RuntimeException | StackOverflowError e) {
            if (NestedExceptionUtils.getMostSpecificCause(e) instanceof StackOverflowError) {
                return readOnLargeStack(bytes);
            }
            throw e;
        }
    }

    private @Nullable Object readOnLargeStack(byte[] bytes) {
        Executor newThread = task -> new Thread(null, task, "keyspace-decode", LARGE_STACK_BYTES).start();
        try {
            return CompletableFuture.supplyAsync(() -> read(bytes, MAX_DEPTH, false), newThread)
                    .join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof StackOverflowError) {
                throw new IllegalArgumentException("a collection contains itself, or the value is too deep", e);
            }
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException failure ? failure : e;
        }
    }

    private @Nullable Object read(byte[] bytes, int depth, boolean realUrls) {
        Session session = pool.obtain();
        session.readDepth = depth;
        if (bytes[0] == 2) {
            session.types.noteVersion2();
        }
        if (realUrls) {
            session.urls.readRealUrls();
        }
        // Kryo marks the bytes of a string in place while it reads it, and other threads read the same array.
        try (Input in = new BoundedInput(bytes.clone(), 1)) {
            Object value = session.readClassAndObject(in);
            session.references.complete();
            if (!in.end()) {
                throw new IllegalArgumentException("bytes are left over");
            }
            boolean holdsInertUrl = !realUrls && session.urls.hasSeenUrl();
            release(session);
            if (!holdsInertUrl) {
                return value;
            }
        } catch (TooDeep e) {
            release(session);
            throw e;
        } catch (AssertionError | InternalError fromReadObject) {
            throw new IllegalArgumentException("a serialized object is invalid", fromReadObject);
        }
        return read(bytes, depth, true);
    }

    private void release(Session session) {
        session.reset();
        pool.free(session);
    }

    private static String reason(Throwable failure) {
        String message = String.valueOf(failure.getMessage());
        if (SizeLimit.caused(failure)) {
            return "it takes more than " + (SizeLimit.MAX_BYTES >> 20) + " MB";
        }
        if (failure instanceof StackOverflowError || message.startsWith("Max depth")) {
            return "a path through it is longer than " + MAX_DEPTH
                    + " objects, or than this thread's stack allows. Cache a flatter form, such as records with ids";
        }
        return message;
    }
}
