package dev.keyspace.spring.internal.codec;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.nio.charset.StandardCharsets;
import java.util.AbstractCollection;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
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
public final class Shape {
    private static final Set<Class<?>> STATELESS = Set.of(
            Object.class,
            Record.class,
            Number.class,
            Enum.class,
            AbstractCollection.class,
            AbstractList.class,
            AbstractSet.class,
            AbstractMap.class);

    public final Class<?> type;
    public final List<Field> fields;
    public final int fingerprint;
    private final @Nullable Constructor<?> canonical;
    private final Supplier<ObjectInstantiator<?>> instantiator;

    Shape(Class<?> type) {
        this.type = type;
        this.fields = type.isEnum() ? List.of() : List.copyOf(fieldsOf(type));
        this.canonical = type.isRecord() ? canonical(type, fields) : null;
        this.instantiator = SingletonSupplier.of(() -> instantiatorOf(type))::obtain;
        StringBuilder description = new StringBuilder(type.isEnum() ? "enum" : type.isRecord() ? "record" : "class");
        fields.forEach(field -> description
                .append(';')
                .append(field.getName())
                .append(':')
                .append(field.getGenericType().getTypeName()));
        CRC32C checksum = new CRC32C();
        checksum.update(description.toString().getBytes(StandardCharsets.UTF_8));
        this.fingerprint = (int) checksum.getValue();
    }

    public @Nullable Object get(Object object, Field field) {
        return ReflectionUtils.getField(field, object);
    }

    /**
     * Makes an object from values that {@code next} gives in the order of {@link #fields}. A record goes through its
     * constructor. Any other object is shown to {@code allocated} while it is empty, so that its fields can refer to it.
     */
    public Object build(Consumer<Object> allocated, Function<Field, @Nullable Object> next) {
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
                        + fields.get(i).getName());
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

    private static List<Field> fieldsOf(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        for (Class<?> level = type; level != null && !STATELESS.contains(level); level = level.getSuperclass()) {
            List<Field> own = Arrays.stream(level.getDeclaredFields())
                    .filter(field -> !Modifier.isStatic(field.getModifiers()))
                    .toList();
            if (level.getName().startsWith("java.") || !own.stream().allMatch(Field::trySetAccessible)) {
                throw new IllegalArgumentException("class " + type.getName() + " keeps state in " + level.getName()
                        + ", which is closed to reflection");
            }
            if (own.stream().anyMatch(Shape::isTransient)
                    && Arrays.stream(level.getDeclaredMethods())
                            .anyMatch(method -> method.getName().equals("readObject"))) {
                throw new IllegalArgumentException("class " + type.getName()
                        + " restores its transient fields in readObject, which this codec does not call");
            }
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
