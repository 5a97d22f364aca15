package dev.keyspace.spring.internal.codec;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes one object by Java serialization, so that its class's own methods run. Only that object goes through the Java
 * stream. Each object that it refers to is replaced there by a {@link Part} and written by the codec like any other, so
 * it need not be serializable and must be allowed in its turn.
 *
 * <p>The stream has no class descriptions, only numbers of classes that the codec has named and checked before it.
 */
final class JavaSerialization extends Serializer<Object> {
    /** A collection may ask for an array this many times as long as its stream. Each element takes several bytes. */
    private static final int ARRAY_PER_BYTE = 2;

    private static final int SMALL_ARRAY = 1_024;
    private static final int MOST_CLASSES = 64;

    private final TypeResolver types;
    private final BackReferences references;

    /** Stands for the next part. It refers to the object being read, which is the only way to learn of that in time. */
    private static final class Part implements Serializable {
        private static final long serialVersionUID = 1;

        @SuppressWarnings("serial") // It is the object being written.
        final @Nullable Object whole;

        Part(@Nullable Object whole) {
            this.whole = whole;
        }
    }

    JavaSerialization(TypeResolver types, BackReferences references) {
        this.types = types;
        this.references = references;
    }

    @Override
    public void write(Kryo kryo, Output out, Object standIn) {
        WriteReplacements.Serial serial = (WriteReplacements.Serial) standIn;
        List<Class<?>> classes = new ArrayList<>();
        List<Object> parts = new ArrayList<>();
        Output bytes = SizeLimit.newBuffer();
        try (Writer writer = new Writer(bytes, classes, parts, serial.builtLast())) {
            writer.writeObject(serial.object());
        } catch (IOException e) {
            throw new IllegalArgumentException(
                    "Java serialization refused a " + serial.object().getClass().getName() + ": " + e, e);
        }
        out.writeVarInt(classes.size(), true);
        classes.forEach(type -> types.writeType(out, type));
        out.writeVarInt(bytes.position(), true);
        out.writeBytes(bytes.getBuffer(), 0, bytes.position());
        references.enter(serial, serial.builtLast());
        references.noteSerial(serial.object());
        out.writeVarInt(parts.size(), true);
        parts.forEach(part -> kryo.writeClassAndObject(out, part));
        references.leave();
    }

    @Override
    public @Nullable Object read(Kryo kryo, Input in, Class<?> type) {
        int id = references.lastId();
        List<Class<?>> classes = new ArrayList<>();
        for (int left = Math.min(MOST_CLASSES, in.readVarInt(true)); left > 0; left--) {
            classes.add(types.readType(in));
        }
        byte[] bytes = in.readBytes(in.readVarInt(true));
        int count = in.readVarInt(true);
        List<Object> parts = new ArrayList<>();
        Supplier<@Nullable Object> next = () -> {
            if (parts.size() >= count) {
                throw new IllegalArgumentException("a serialized object has too few parts");
            }
            Object part = kryo.readClassAndObject(in);
            parts.add(part);
            references.checkHashable(part);
            return part;
        };
        try (Reader reader = new Reader(bytes, classes, next, id)) {
            Object object = reader.readObject();
            // Its class may skip some of what it wrote.
            while (parts.size() < count) {
                Object unused = next.get();
            }
            return references.built(object, parts);
        } catch (IOException | ClassNotFoundException e) {
            throw new IllegalArgumentException("a serialized object cannot be read: " + e, e);
        }
    }

    private static final class Writer extends ObjectOutputStream {
        private final List<Class<?>> classes;
        private final List<Object> parts;
        private final boolean builtLast;
        private @Nullable Object whole;

        Writer(OutputStream out, List<Class<?>> classes, List<Object> parts, boolean builtLast) throws IOException {
            super(out);
            this.classes = classes;
            this.parts = parts;
            this.builtLast = builtLast;
            enableReplaceObject(true);
        }

        @Override
        protected Object replaceObject(Object object) {
            if (whole == null) {
                whole = object;
                return object;
            }
            parts.add(object);
            return new Part(builtLast ? null : whole);
        }

        /** A superclass of a class that is named already is given by its distance, and needs no allowance of its own. */
        @Override
        protected void writeClassDescriptor(ObjectStreamClass description) throws IOException {
            Class<?> type = description.forClass();
            int number = 0;
            while (number < classes.size() && distance(classes.get(number), type) < 0) {
                number++;
            }
            if (type != Part.class && number == classes.size()) {
                classes.add(type);
            }
            writeByte(type == Part.class ? -1 : number);
            writeByte(type == Part.class ? 0 : distance(classes.get(number), type));
        }

        private static int distance(Class<?> from, Class<?> superclass) {
            int distance = 0;
            for (Class<?> level = from; level != null; level = level.getSuperclass(), distance++) {
                if (level == superclass) {
                    return distance;
                }
            }
            return -1;
        }
    }

    private final class Reader extends ObjectInputStream {
        private final List<Class<?>> classes;
        private final Supplier<@Nullable Object> parts;
        private final int id;

        /** The filter is next asked about a part that has been read already, and so allocates nothing. */
        private boolean showsPart;

        Reader(byte[] bytes, List<Class<?>> classes, Supplier<@Nullable Object> parts, int id) throws IOException {
            super(new ByteArrayInputStream(bytes));
            this.classes = classes;
            this.parts = parts;
            this.id = id;
            enableResolveObject(true);
            long longest = SMALL_ARRAY + (long) ARRAY_PER_BYTE * bytes.length;
            // The description of each superclass counts as a level.
            int deepest = 4
                    + classes.stream()
                            .mapToInt(type -> Writer.distance(type, Object.class))
                            .max()
                            .orElse(0);
            setObjectInputFilter(info -> {
                boolean exists = showsPart;
                showsPart = false;
                return !exists && (info.arrayLength() > longest || info.depth() > deepest)
                        ? ObjectInputFilter.Status.REJECTED
                        : ObjectInputFilter.Status.ALLOWED;
            });
        }

        @Override
        protected ObjectStreamClass readClassDescriptor() throws IOException {
            int number = readByte();
            Class<?> type = number < 0 ? Part.class : classes.get(number);
            for (int distance = readByte(); distance > 0; distance--) {
                type = requireNonNull(type.getSuperclass());
            }
            return ObjectStreamClass.lookupAny(type);
        }

        @Override
        protected Class<?> resolveClass(ObjectStreamClass description) {
            return description.forClass();
        }

        @Override
        protected Class<?> resolveProxyClass(String[] interfaces) throws IOException {
            throw new InvalidClassException("a proxy is not allowed");
        }

        @Override
        protected @Nullable Object resolveObject(Object object) {
            if (!(object instanceof Part part)) {
                return object;
            }
            if (part.whole != null) {
                references.setReadObject(id, part.whole);
            }
            Object next = parts.get();
            showsPart = next != null;
            return next;
        }
    }
}
