package dev.keyspace.internal.memory.sizing;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.StringWriter;
import java.lang.ref.Reference;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URL;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.FloatBuffer;
import java.nio.IntBuffer;
import java.nio.ShortBuffer;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TimeZone;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicMarkableReference;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.AtomicStampedReference;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the JDK's value types hold beyond their shallow size, worked out from their public methods. */
final class JdkValues {
    /** The digits that a BigDecimal keeps in a long instead of a BigInteger. */
    private static final int COMPACT_DIGITS = 18;

    /** The guess for the array of a stream that has been read to its end, such as the body of a request. */
    private static final int READ_BUFFER = 1 << 10;

    private final List<Map.Entry<Class<?>, SizingPlan>> models = new ArrayList<>();
    private final ObjectLayout layout;

    private interface Model<T> {
        long measure(T object, GraphWalk walk);
    }

    JdkValues(ObjectLayout layout, LeafSizes leaves) {
        this.layout = layout;
        numbers();
        times();
        holders();
        buffers(leaves);
        addresses(leaves);
    }

    @Nullable
    SizingPlan contents(Class<?> type) {
        if (Map.Entry.class.isAssignableFrom(type) && type.getName().startsWith("java.util.Collections$")) {
            // These wrap another entry, which may be the application's.
            return null;
        }
        for (Map.Entry<Class<?>, SizingPlan> model : models) {
            if (model.getKey().isAssignableFrom(type)) {
                return model.getValue();
            }
        }
        return null;
    }

    private void numbers() {
        long bigInteger = layout.shallow(BigInteger.class);
        model(BigInteger.class, (number, walk) -> magnitude(number));
        model(
                BigDecimal.class,
                (number, walk) ->
                        number.precision() <= COMPACT_DIGITS ? 0 : bigInteger + magnitude(number.unscaledValue()));
        model(BitSet.class, (bits, walk) -> layout.array(bits.size() / Long.SIZE, Long.BYTES));
        model(AtomicIntegerArray.class, (array, walk) -> layout.array(array.length(), Integer.BYTES));
        model(AtomicLongArray.class, (array, walk) -> layout.array(array.length(), Long.BYTES));
        model(LongAdder.class, (adder, walk) -> 0);
        model(DoubleAdder.class, (adder, walk) -> 0);
        model(MathContext.class, (context, walk) -> 0);
    }

    private long magnitude(BigInteger number) {
        return layout.array((number.bitLength() + Integer.SIZE - 1) / Integer.SIZE, Integer.BYTES);
    }

    @SuppressWarnings("JavaUtilDate")
    private void times() {
        model(LocalDateTime.class, (time, walk) -> visit(walk, time.toLocalDate(), time.toLocalTime()));
        model(OffsetDateTime.class, (time, walk) -> visit(walk, time.toLocalDateTime(), null));
        model(ZonedDateTime.class, (time, walk) -> visit(walk, time.toLocalDateTime(), time.getZone()));
        model(OffsetTime.class, (time, walk) -> visit(walk, time.toLocalTime(), null));
        model(ZoneId.class, (zone, walk) -> 0);
        model(Date.class, (date, walk) -> 0);
        model(TimeZone.class, (zone, walk) -> 0);
        model(FileTime.class, (time, walk) -> 0);
        long calendar = 2 * layout.array(Calendar.FIELD_COUNT, Integer.BYTES)
                + layout.array(Calendar.FIELD_COUNT, 1)
                + layout.array(2, Integer.BYTES)
                + layout.object(4, 68)
                + layout.object(4, 24);
        model(Calendar.class, (date, walk) -> calendar);
    }

    private void holders() {
        model(Optional.class, (optional, walk) -> visit(walk, ((Optional<?>) optional).orElse(null), null));
        model(Map.Entry.class, (entry, walk) -> visit(walk, entry.getKey(), entry.getValue()));
        model(AtomicReference.class, (reference, walk) -> visit(walk, reference.get(), null));
        model(
                AtomicMarkableReference.class,
                (marked, walk) -> layout.object(1, 1) + visit(walk, marked.getReference(), null));
        model(
                AtomicStampedReference.class,
                (stamped, walk) -> layout.object(1, 4) + visit(walk, stamped.getReference(), null));
        // The collector may take a referent whenever it needs the room.
        model(Reference.class, (reference, walk) -> 0);
        // A frame's names are the JVM's own strings, but its exception also has it in the backtrace.
        model(StackTraceElement.class, (frame, walk) -> 18 + layout.reference());
        model(AtomicReferenceArray.class, (array, walk) -> {
            for (int i = 0; i < array.length(); i++) {
                walk.visit(array.get(i));
            }
            return layout.references(array.length());
        });
        model(CompletableFuture.class, (future, walk) -> {
            CompletableFuture<?> copy = ((CompletableFuture<?>) future).toCompletableFuture();
            return copy.isCompletedExceptionally() ? 0 : visit(walk, copy.getNow(null), null);
        });
    }

    private void buffers(LeafSizes leaves) {
        model(StringBuilder.class, (text, walk) -> layout.array(text.capacity(), leaves.bytesPerChar(text.toString())));
        model(StringBuffer.class, (text, walk) -> layout.array(text.capacity(), leaves.bytesPerChar(text.toString())));
        model(StringJoiner.class, (text, walk) -> 2 * layout.array(text.length(), 1));
        model(StringWriter.class, (writer, walk) -> visit(walk, writer.getBuffer(), null));
        model(ByteArrayOutputStream.class, (out, walk) -> layout.array(Math.max(32, out.size() * 3L / 2), 1));
        model(
                ByteArrayInputStream.class,
                (in, walk) -> layout.array(in.available() > 0 ? in.available() : READ_BUFFER, 1));
        // A direct buffer's memory is off the heap, but the entry holds it all the same.
        model(
                Buffer.class,
                (buffer, walk) -> buffer.hasArray()
                        ? visit(walk, buffer.array(), null)
                        : layout.array(buffer.capacity(), width(buffer)));
    }

    private static int width(Buffer buffer) {
        if (buffer instanceof ByteBuffer) {
            return 1;
        }
        if (buffer instanceof CharBuffer || buffer instanceof ShortBuffer) {
            return 2;
        }
        return buffer instanceof IntBuffer || buffer instanceof FloatBuffer ? 4 : 8;
    }

    private void addresses(LeafSizes leaves) {
        model(URI.class, (uri, walk) -> {
            visit(walk, uri.toString(), uri.getScheme());
            visit(walk, uri.getRawFragment(), uri.isOpaque() ? uri.getRawSchemeSpecificPart() : uri.getRawPath());
            visit(walk, uri.getRawAuthority(), uri.getRawUserInfo());
            return visit(walk, uri.getHost(), uri.getRawQuery());
        });
        model(URL.class, (url, walk) -> {
            visit(walk, url.getProtocol(), url.getAuthority());
            visit(walk, url.getHost(), url.getFile());
            visit(walk, url.getPath(), url.getQuery());
            return visit(walk, url.getRef(), url.getUserInfo());
        });
        model(File.class, (file, walk) -> visit(walk, file.getPath(), null));
        model(
                Path.class,
                (path, walk) -> leaves.string(path.toString())
                        + layout.array(path.toString().length(), 1));
        model(Inet6Address.class, (address, walk) -> 2 * layout.object(2, 8) + layout.array(16, 1));
        model(InetAddress.class, (address, walk) -> layout.object(2, 8));
        model(
                InetSocketAddress.class,
                (address, walk) -> layout.object(2, 4)
                        + visit(walk, address.isUnresolved() ? address.getHostString() : address.getAddress(), null));
        // A compiled pattern has about one node for every two characters.
        model(
                Pattern.class,
                (pattern, walk) -> visit(walk, pattern.pattern(), null)
                        + layout.object(2, 4) * (8 + pattern.pattern().length() / 2));
    }

    private <T> void model(Class<T> type, Model<T> model) {
        models.add(Map.entry(type, (object, walk) -> model.measure(type.cast(object), walk)));
    }

    private static long visit(GraphWalk walk, @Nullable Object first, @Nullable Object second) {
        walk.visit(first);
        walk.visit(second);
        return 0;
    }
}
