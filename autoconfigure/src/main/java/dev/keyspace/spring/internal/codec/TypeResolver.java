package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.DefaultClassResolver;
import java.net.URL;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import org.springframework.util.ClassUtils;

/**
 * Decides which classes Kryo may write and read, and names them in the bytes. A JDK type has a fixed tag. Any other is
 * given once for each value by name and fingerprint, and after that by number.
 */
@SuppressWarnings("rawtypes") // Kryo's methods take raw classes.
final class TypeResolver extends DefaultClassResolver {
    private static final int FIRST_VALUE = 16;
    private static final int FIRST_COMPONENT = 56;
    private static final int FIRST_CONTAINER = 64;
    /** The tags from here on, and fingerprints with a serialVersionUID, make a value version 2. */
    private static final int FIRST_STAND_IN = 1_000;

    private static final int MAX_DIMENSIONS = 8;

    private final AllowedClasses allowed;
    private final BackReferences references;
    private final List<Class<?>> named = new ArrayList<>();
    private boolean version2;

    TypeResolver(AllowedClasses allowed, BackReferences references) {
        this.allowed = allowed;
        this.references = references;
    }

    void registerJdkTypes(Map<Class<?>, ContainerType> containers, UrlSerializer urls) {
        int tag = FIRST_VALUE;
        for (Class<?> type : JdkTypes.VALUES) {
            kryo.register(type, tag++);
        }
        tag = FIRST_COMPONENT;
        for (Class<?> type : JdkTypes.COMPONENTS) {
            kryo.register(
                    type,
                    new Serializers.OfContainer(
                            new ContainerType(TypeResolver::refuse, TypeResolver::refuse), references),
                    tag++);
        }
        tag = FIRST_CONTAINER;
        for (Map.Entry<Class<?>, ContainerType> container : containers.entrySet()) {
            kryo.register(container.getKey(), new Serializers.OfContainer(container.getValue(), references), tag++);
        }
        writeAs(Uncopied.AsSet.class, LinkedHashSet.class);
        writeAs(Uncopied.AsMap.class, LinkedHashMap.class);
        tag = FIRST_STAND_IN;
        kryo.register(WriteReplacements.Serial.class, new JavaSerialization(this, references), tag++);
        for (Class<?> type : List.of(WriteReplacements.Constant.class, WriteReplacements.Named.class, Class.class)) {
            kryo.register(type, new Serializers.OfName(this, allowed), tag++);
        }
        // An application that allows java.net keeps its URLs in Java serialization, which its older nodes read.
        if (!allowed.allows(URL.class.getName())) {
            kryo.register(URL.class, urls, tag);
        }
    }

    /** Gives a type the tag and the serializer of another, and leaves that tag to be read as the other. */
    private void writeAs(Class<?> type, Class<?> other) {
        Registration registration = getRegistration(other);
        register(new Registration(type, registration.getSerializer(), registration.getId()));
        register(registration);
    }

    boolean hasFixedTag(Class<?> type) {
        Registration registration = getRegistration(type);
        return registration != null && registration.getId() != NAME;
    }

    /** Called before reading a value of version 2, and while writing what version 1 lacks. */
    void noteVersion2() {
        version2 = true;
    }

    boolean isVersion2() {
        return version2;
    }

    /** Names a class itself, as opposed to the class of the next object. */
    void writeType(Output out, Class<?> type) {
        version2 = true;
        out.writeBoolean(type.isPrimitive());
        writeClass(out, type);
    }

    Class<?> readType(Input in) {
        boolean primitive = in.readBoolean();
        Class<?> type = readClass(in).getType();
        return primitive ? type : ClassUtils.resolvePrimitiveIfNecessary(type);
    }

    private static Collection<?> refuse(Object object) {
        throw new IllegalArgumentException("a bare java.lang.Object has no value to keep");
    }

    @Override
    public Registration registerImplicit(Class type) {
        if (Enum.class.isAssignableFrom(type) && !type.isEnum() && type != Enum.class) {
            return kryo.getRegistration(type.getSuperclass());
        }
        Serializer<?> serializer;
        if (type.isArray()) {
            kryo.getRegistration(type.getComponentType());
            serializer = new Serializers.OfArray(references);
        } else {
            ClassFields layout = isJdkEnum(type) ? null : allowed.fieldsOf(type);
            serializer = layout == null || type.isEnum()
                    ? new Serializers.OfEnum(type)
                    : new Serializers.OfShape(layout, references);
        }
        return register(new Registration(type, serializer, NAME));
    }

    @Override
    protected void writeName(Output out, Class actual, Registration registration) {
        Class<?> type = registration.getType();
        out.writeVarInt(NAME + 2, true);
        int number = named.indexOf(type);
        out.writeVarInt(number + 1, true);
        if (number >= 0) {
            return;
        }
        int dimensions = 0;
        Class<?> element = type;
        for (; element.isArray() && !element.getComponentType().isPrimitive(); element = element.getComponentType()) {
            dimensions++;
        }
        out.writeByte(checked(dimensions));
        if (dimensions > 0) {
            writeClass(out, element);
        } else {
            out.writeString(type.getName());
            ClassFields layout = isJdkEnum(type) ? null : allowed.fieldsOf(type);
            out.writeInt(layout == null ? 0 : layout.fingerprint());
            version2 |= layout != null && layout.fingerprint() != layout.fingerprintInVersion1();
        }
        named.add(type);
    }

    @Override
    protected Registration readName(Input in) {
        int number = in.readVarInt(true) - 1;
        if (number >= 0) {
            return kryo.getRegistration(named.get(number));
        }
        int dimensions = checked(in.readByteUnsigned());
        Class<?> type = dimensions > 0 ? readElement(in) : readNamed(in);
        for (int i = 0; i < dimensions; i++) {
            type = type.arrayType();
        }
        named.add(type);
        return kryo.getRegistration(type);
    }

    /** Tags of boxes stand for the primitives too, and an array here is never of primitives. */
    private Class<?> readElement(Input in) {
        int position = in.position();
        if (in.readVarInt(true) == NAME + 2 && in.readVarInt(true) == 0 && in.readByte() != 0) {
            throw new IllegalArgumentException("the element type of an array is an array");
        }
        in.setPosition(position);
        return ClassUtils.resolvePrimitiveIfNecessary(readClass(in).getType());
    }

    private Class<?> readNamed(Input in) {
        String name = in.readString();
        Class<?> type = name.startsWith("java.") ? jdkType(name) : allowed.resolve(name);
        ClassFields layout = isJdkEnum(type) ? null : allowed.fieldsOf(type);
        if (in.readInt() != (layout == null ? 0 : version2 ? layout.fingerprint() : layout.fingerprintInVersion1())) {
            throw new IllegalArgumentException("class " + name + " has changed");
        }
        return type;
    }

    /** Any enum of the JDK is allowed. Finding out loads a class of the JDK, but does not initialise it. */
    private Class<?> jdkType(String name) {
        Class<?> type = ClassUtils.resolveClassName(name, ClassLoader.getPlatformClassLoader());
        return isJdkEnum(type) ? type : allowed.resolve(name);
    }

    private static boolean isJdkEnum(Class<?> type) {
        return type.isEnum() && type.getName().startsWith("java.");
    }

    private static int checked(int dimensions) {
        if (dimensions > MAX_DIMENSIONS) {
            throw new IllegalArgumentException("an array has more than " + MAX_DIMENSIONS + " dimensions");
        }
        return dimensions;
    }

    @Override
    public void reset() {
        named.clear();
        version2 = false;
    }
}
