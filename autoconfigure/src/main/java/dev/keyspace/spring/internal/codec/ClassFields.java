package dev.keyspace.spring.internal.codec;

import static java.util.Objects.requireNonNull;

import dev.keyspace.spring.internal.spi.KeyClasses;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.springframework.objenesis.instantiator.ObjectInstantiator;
import org.springframework.objenesis.strategy.StdInstantiatorStrategy;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.function.SingletonSupplier;

/** The fields of a record or a plain class, reached by reflection, and a fingerprint of their names and types. */
public final class ClassFields implements KeyClasses.Fields {
    private final Class<?> type;
    private final List<Field> fields;
    private final List<Field> transients = new ArrayList<>();
    private final List<Field> hashes;
    private final SerialTraits traits;
    private final @Nullable String obstacle;
    private final int fingerprintInVersion1;
    private final int fingerprint;
    private final @Nullable Constructor<?> canonical;
    private final Supplier<ObjectInstantiator<?>> instantiator;

    /** Threads race on it, which at worst adds a check. */
    private int constructorChecks = 16;

    ClassFields(Class<?> type) {
        this.type = type;
        this.traits = new SerialTraits(type);
        this.obstacle = type.isEnum() ? null : obstacleOf(type, traits);
        this.fields = type.isEnum() || traits.isClosed() ? List.of() : List.copyOf(fieldsOf(type));
        this.hashes = fields.stream()
                .filter(field -> field.getType() == int.class
                        && field.getName().toLowerCase(Locale.ROOT).contains("hash"))
                .toList();
        this.canonical = type.isRecord() && obstacle == null ? canonical(type, fields) : null;
        this.instantiator = SingletonSupplier.of(() -> instantiatorOf(type))::obtain;
        StringBuilder description = new StringBuilder(type.isEnum() ? "enum" : type.isRecord() ? "record" : "class");
        fields.forEach(field -> description
                .append(';')
                .append(field.getName())
                .append(':')
                .append(field.getGenericType().getTypeName()));
        this.fingerprintInVersion1 = checksum(description.toString());
        this.fingerprint = checksum(description + traits.versions());
    }

    private static int checksum(String text) {
        CRC32C checksum = new CRC32C();
        checksum.update(text.getBytes(StandardCharsets.UTF_8));
        return (int) checksum.getValue();
    }

    private static @Nullable String obstacleOf(Class<?> type, SerialTraits traits) {
        if (traits.isClosed()) {
            return "class " + type.getName() + " keeps state in " + traits.closedClass()
                    + ", which is closed to reflection";
        }
        return traits.rebuildsTransients() && !BuiltInAllowList.isKeptByFields(type)
                ? "class " + type.getName() + " restores its transient fields from a serial form of its own"
                : null;
    }

    @Override
    public Class<?> type() {
        return type;
    }

    @Override
    public List<Field> fields() {
        if (obstacle != null) {
            throw new IllegalArgumentException(obstacle);
        }
        return fields;
    }

    @Override
    public @Nullable String constantName(Object object) {
        Field field = traits.hasEquals() ? null : traits.constant(object);
        return field == null ? null : field.getName();
    }

    @Override
    public Object constant(String name) {
        return requireNonNull(traits.constant(name), "a constant has gone");
    }

    SerialTraits traits() {
        return traits;
    }

    /** Changes with the names and types of the fields, and with a declared serialVersionUID. */
    int fingerprint() {
        return fingerprint;
    }

    /** The fingerprint in version 1 of the format, which knows nothing of serialVersionUID. */
    int fingerprintInVersion1() {
        return fingerprintInVersion1;
    }

    /** Throws {@link IllegalArgumentException} if an object made from this one's fields would differ from it. */
    void checkCopyOf(Object object) {
        for (Field hash : hashes) {
            if (fields.stream()
                    .anyMatch(field -> get(object, field) instanceof Enum<?> constant
                            && Objects.equals(get(object, hash), constant.hashCode()))) {
                throw new IllegalArgumentException(
                        "class " + type.getName()
                                + " stores the hash code of an enum, which differs in every JVM. Use a JDK map or set, or the enum's name as the key");
            }
        }
        if (canonical != null && constructorChecks > 0) {
            build(field -> get(object, field));
            constructorChecks--;
        }
    }

    boolean mayCompareTransients() {
        return !transients.isEmpty()
                && traits.hasEquals()
                && !BuiltInAllowList.isLazy(type)
                && !BuiltInAllowList.includes(type.getName());
    }

    /**
     * Throws {@link IllegalArgumentException} if a copy without the transient fields would not equal this object. Both have
     * the very same objects in their fields, so comparing them reads nothing lazily that equals itself by identity.
     */
    void checkTransientsOf(Object object) {
        Object copy = build(field -> get(object, field));
        if (transients.stream().anyMatch(field -> !Objects.equals(get(object, field), get(copy, field)))
                && !traits.hasReadResolve()
                && !object.equals(copy)) {
            throw new IllegalArgumentException(
                    "the equals of " + type.getName() + " reads a transient field, which a copy would lack."
                            + " Remove the modifier, or restore the field in readObject");
        }
    }

    @Override
    public @Nullable Object get(Object object, Field field) {
        return ReflectionUtils.getField(field, object);
    }

    @Override
    public Object build(Function<Field, @Nullable Object> next) {
        return build(empty -> {}, next);
    }

    /**
     * Makes an object from values that {@code next} gives in the order of {@link #fields}. A record goes through its
     * constructor. Any other object is shown to {@code allocated} while it is empty, so that its fields can refer to it.
     */
    Object build(Consumer<Object> allocated, Function<Field, @Nullable Object> next) {
        List<Field> fields = fields();
        if (canonical != null) {
            @Nullable Object[] values = new Object[fields.size()];
            Arrays.setAll(values, i -> next.apply(fields.get(i)));
            try {
                return unchanged(canonical.newInstance(values), values);
            } catch (ReflectiveOperationException e) {
                throw new IllegalArgumentException("the constructor of " + type.getName() + " refused its values", e);
            }
        }
        Object object = instantiator.get().newInstance();
        allocated.accept(object);
        for (Field field : fields) {
            ReflectionUtils.setField(field, object, next.apply(field));
        }
        return object;
    }

    /** A constructor that converts its arguments would convert them a second time. */
    private Object unchanged(Object record, @Nullable Object[] values) {
        for (int i = 0; i < values.length; i++) {
            if (isSimple(fields.get(i).getType()) && !Objects.equals(get(record, fields.get(i)), values[i])) {
                throw new IllegalArgumentException("the constructor of " + type.getName() + " changes "
                        + fields.get(i).getName()
                        + ", and would change it again in a copy. Move that to a factory method");
            }
        }
        return record;
    }

    /** Only a constructor can give transient fields their first values; other classes are made without one. */
    private static ObjectInstantiator<?> instantiatorOf(Class<?> type) {
        boolean[] anyTransient = {false};
        ReflectionUtils.doWithFields(type, field -> anyTransient[0] |= isTransient(field));
        boolean construct = anyTransient[0]
                && Arrays.stream(type.getDeclaredConstructors()).anyMatch(each -> each.getParameterCount() == 0);
        return construct
                ? () -> org.springframework.beans.BeanUtils.instantiateClass(type)
                : new StdInstantiatorStrategy().newInstantiatorOf(type);
    }

    private List<Field> fieldsOf(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        for (Class<?> level = type; level != null && !SerialTraits.isStateless(level); level = level.getSuperclass()) {
            List<Field> own = Arrays.stream(level.getDeclaredFields())
                    .filter(field -> !Modifier.isStatic(field.getModifiers()))
                    .toList();
            own.forEach(ReflectionUtils::makeAccessible);
            own.stream().filter(ClassFields::isTransient).forEach(transients::add);
            own.stream()
                    .filter(field -> !isTransient(field))
                    .sorted(Comparator.comparing(Field::getName))
                    .forEach(fields::add);
        }
        if (type.isRecord()) {
            List<String> order = Arrays.stream(type.getRecordComponents())
                    .map(RecordComponent::getName)
                    .toList();
            fields.sort(Comparator.comparingInt(field -> order.indexOf(field.getName())));
        } else {
            // In a cycle, an object may be put into a sorted or immutable set before it is complete. What it is
            // compared by is usually simple, so that comes first.
            fields.sort(Comparator.comparing(field -> !isSimple(field.getType())));
        }
        return fields;
    }

    private static boolean isSimple(Class<?> type) {
        return type.isPrimitive()
                || type.isEnum()
                || type == UUID.class
                || type == String.class
                || Number.class.isAssignableFrom(type)
                || type.getName().startsWith("java.time.");
    }

    private static boolean isTransient(Field field) {
        return Modifier.isTransient(field.getModifiers());
    }

    private static Constructor<?> canonical(Class<?> type, List<Field> fields) {
        try {
            return ReflectionUtils.accessibleConstructor(
                    type, fields.stream().map(Field::getType).toArray(Class<?>[]::new));
        } catch (NoSuchMethodException e) {
            throw new IllegalArgumentException("record " + type.getName() + " has no canonical constructor", e);
        }
    }
}
