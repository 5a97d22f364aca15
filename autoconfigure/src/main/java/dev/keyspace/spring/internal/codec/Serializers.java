package dev.keyspace.spring.internal.codec;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** How containers, arrays, enums and the application's objects are written. None allocates on the word of its input. */
final class Serializers {
    private Serializers() {}

    private static void writeParts(Kryo kryo, Output out, Object[] parts) {
        out.writeVarInt(parts.length, true);
        for (Object part : parts) {
            kryo.writeClassAndObject(out, part);
        }
    }

    /** Each part takes a byte at least, so the list cannot outgrow the input. */
    private static List<Object> readParts(Kryo kryo, Input in, int count) {
        List<Object> parts = new ArrayList<>(Math.min(count, 16));
        for (int i = 0; i < count; i++) {
            parts.add(kryo.readClassAndObject(in));
        }
        return parts;
    }

    static final class OfContainer extends Serializer<Object> {
        private final Container container;
        private final References references;

        OfContainer(Container container, References references) {
            this.container = container;
            this.references = references;
        }

        @Override
        public void write(Kryo kryo, Output out, Object object) {
            int open = references.open(container.build() instanceof Container.Mutable ? null : object);
            writeParts(kryo, out, container.parts().apply(object).toArray());
            references.close(open);
        }

        @Override
        public Object read(Kryo kryo, Input in, Class<?> type) {
            int count = in.readVarInt(true);
            if (container.build() instanceof Container.Mutable mutable) {
                Object object = mutable.create().get();
                kryo.reference(object);
                references.fill(object, readParts(kryo, in, count));
                return object;
            }
            return container.build().apply(readParts(kryo, in, count));
        }
    }

    static final class OfArray extends Serializer<Object[]> {
        private final References references;

        OfArray(References references) {
            this.references = references;
        }

        @Override
        public void write(Kryo kryo, Output out, Object[] array) {
            int open = references.open(array);
            writeParts(kryo, out, array);
            references.close(open);
        }

        @Override
        public Object[] read(Kryo kryo, Input in, Class<? extends Object[]> type) {
            List<Object> parts = readParts(kryo, in, in.readVarInt(true));
            return parts.toArray((Object[]) Array.newInstance(type.getComponentType(), parts.size()));
        }
    }

    /** By name, so that reordering the constants changes nothing. */
    static final class OfEnum extends Serializer<Enum<?>> {
        private final Map<String, Enum<?>> byName = new HashMap<>();

        OfEnum(Class<?> type) {
            for (Object constant : type.getEnumConstants()) {
                byName.put(((Enum<?>) constant).name(), (Enum<?>) constant);
            }
        }

        @Override
        public void write(Kryo kryo, Output out, Enum<?> constant) {
            out.writeString(constant.name());
        }

        @Override
        public Enum<?> read(Kryo kryo, Input in, Class<? extends Enum<?>> type) {
            return requireNonNull(byName.get(in.readString()), "an enum constant has gone");
        }
    }

    /** Kryo's own field serializer uses Unsafe, for which Java 25 prints a warning. */
    static final class OfShape extends Serializer<Object> {
        private final Shape shape;
        private final References references;

        OfShape(Shape shape, References references) {
            this.shape = shape;
            this.references = references;
        }

        @Override
        public void write(Kryo kryo, Output out, Object object) {
            int open = references.open(object instanceof Record ? object : null);
            for (Field field : shape.fields) {
                kryo.writeClassAndObject(out, shape.get(object, field));
            }
            references.close(open);
        }

        @Override
        public Object read(Kryo kryo, Input in, Class<?> type) {
            return shape.build(kryo::reference, field -> kryo.readClassAndObject(in));
        }
    }
}
