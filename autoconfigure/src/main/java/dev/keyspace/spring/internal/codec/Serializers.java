package dev.keyspace.spring.internal.codec;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How containers, arrays, enums and the application's objects are written. None of them trusts a length in its input to
 * allocate.
 */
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
        private final ContainerType container;
        private final BackReferences references;

        OfContainer(ContainerType container, BackReferences references) {
            this.container = container;
            this.references = references;
        }

        @Override
        public void write(Kryo kryo, Output out, Object object) {
            references.enter(object, !(container.build() instanceof ContainerType.Mutable));
            writeParts(kryo, out, container.parts().apply(object).toArray());
            references.leave();
        }

        @Override
        public Object read(Kryo kryo, Input in, Class<?> type) {
            int count = in.readVarInt(true);
            if (container.build() instanceof ContainerType.Mutable mutable) {
                Object object = mutable.create().get();
                kryo.reference(object);
                references.fill(object, readParts(kryo, in, count));
                return object;
            }
            List<Object> parts = readParts(kryo, in, count);
            if (!List.class.isAssignableFrom(type)) {
                references.checkHashable(parts, Map.class.isAssignableFrom(type) && parts.size() % 2 == 0);
            }
            return references.built(container.build().apply(parts), parts);
        }
    }

    static final class OfArray extends Serializer<Object[]> {
        private final BackReferences references;

        OfArray(BackReferences references) {
            this.references = references;
        }

        @Override
        public void write(Kryo kryo, Output out, Object[] array) {
            references.enter(array, true);
            writeParts(kryo, out, array);
            references.leave();
        }

        @Override
        public Object[] read(Kryo kryo, Input in, Class<? extends Object[]> type) {
            List<Object> parts = readParts(kryo, in, in.readVarInt(true));
            return references.built(
                    parts.toArray((Object[]) Array.newInstance(type.getComponentType(), parts.size())), parts);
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
        private final ClassFields layout;
        private final BackReferences references;

        OfShape(ClassFields layout, BackReferences references) {
            this.layout = layout;
            this.references = references;
        }

        @Override
        public void write(Kryo kryo, Output out, Object object) {
            KryoCodec.Session session = (KryoCodec.Session) kryo;
            layout.checkCopyOf(object);
            if (layout.mayCompareTransients()) {
                session.compareLater(() -> layout.checkTransientsOf(object));
            }
            references.enter(object, object instanceof Record || layout.traits().hasReadResolve());
            for (Field field : layout.fields()) {
                session.writeField(out, layout.get(object, field), field.getType());
            }
            references.leave();
        }

        @Override
        public @Nullable Object read(Kryo kryo, Input in, Class<?> type) {
            int id = references.lastId();
            Object object =
                    layout.build(empty -> references.setReadObject(id, empty), field -> kryo.readClassAndObject(in));
            if (object instanceof Record && references.hasReferredBack()) {
                // Its constructor may have made sets of its own.
                List<@Nullable Object> parts = new ArrayList<>();
                layout.fields().forEach(field -> {
                    Object part = layout.get(object, field);
                    parts.add(part == null ? null : references.kept(part));
                });
                references.built(object, parts);
            }
            return layout.traits().resolve(object);
        }
    }

    /** The stand-ins that are a few names. Each is read as the object that it stands for. */
    static final class OfName extends Serializer<Object> {
        private final TypeResolver types;
        private final AllowedClasses allowed;

        OfName(TypeResolver types, AllowedClasses allowed) {
            this.types = types;
            this.allowed = allowed;
        }

        @Override
        public void write(Kryo kryo, Output out, Object object) {
            if (object instanceof WriteReplacements.Constant constant) {
                types.writeType(out, constant.type());
                out.writeString(constant.field());
            } else if (object instanceof WriteReplacements.Named named) {
                out.writeBoolean(named.path());
                out.writeString(named.text());
            } else {
                types.writeType(out, (Class<?>) object);
            }
            types.noteVersion2();
        }

        @Override
        public Object read(Kryo kryo, Input in, Class<?> type) {
            if (type == WriteReplacements.Constant.class) {
                return allowed.fieldsOf(types.readType(in)).constant(in.readString());
            }
            if (type == WriteReplacements.Named.class) {
                return in.readBoolean() ? Path.of(in.readString()) : Charset.forName(in.readString());
            }
            return types.readType(in);
        }
    }
}
