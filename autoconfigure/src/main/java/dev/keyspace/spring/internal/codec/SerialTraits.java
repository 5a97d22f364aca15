package dev.keyspace.spring.internal.codec;

import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.AbstractCollection;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.core.KotlinDetector;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.function.SingletonSupplier;

/** What a class says about how it is to be copied: its serialization methods, its versions and its constants. */
final class SerialTraits {
    private static final Set<Class<?>> STATELESS = Set.of(
            Object.class,
            Record.class,
            Number.class,
            Enum.class,
            AbstractCollection.class,
            AbstractList.class,
            AbstractSet.class,
            AbstractMap.class);

    private final Class<?> type;
    private final @Nullable Method writeReplace;
    private final @Nullable Method readResolve;
    private final LazyLoading lazyLoading;
    private final boolean hasEquals;
    private final StringBuilder versions = new StringBuilder();
    private final Supplier<Map<Object, Field>> constants;
    private @Nullable String closedClass;
    private boolean ownStream;
    private boolean readsOwnStream;
    private boolean transients;

    SerialTraits(Class<?> type) {
        this.type = type;
        for (Class<?> level = type;
                level != null && !type.isEnum() && !isStateless(level);
                level = level.getSuperclass()) {
            inspect(level);
        }
        this.lazyLoading = new LazyLoading(type);
        this.writeReplace = Serializable.class.isAssignableFrom(type) || LazyLoading.isMyBatisProxy(type)
                ? method("writeReplace")
                : null;
        this.readResolve = method("readResolve");
        this.hasEquals = !type.isInterface()
                && ClassUtils.getMethod(type, "equals", Object.class).getDeclaringClass() != Object.class;
        this.constants = SingletonSupplier.of(this::findConstants)::obtain;
    }

    static boolean isStateless(Class<?> level) {
        return STATELESS.contains(level);
    }

    private void inspect(Class<?> level) {
        List<Field> own = Arrays.stream(level.getDeclaredFields())
                .filter(field -> !Modifier.isStatic(field.getModifiers()))
                .toList();
        if (level.getName().startsWith("java.") || !own.stream().allMatch(Field::trySetAccessible)) {
            closedClass = closedClass == null ? level.getName() : closedClass;
        }
        Set<String> methods =
                Arrays.stream(level.getDeclaredMethods()).map(Method::getName).collect(Collectors.toSet());
        boolean serializable = Serializable.class.isAssignableFrom(level) && !level.isRecord();
        boolean ownTransients = own.stream().anyMatch(field -> Modifier.isTransient(field.getModifiers()));
        ownStream |= serializable
                && (methods.contains("writeObject")
                        || methods.contains("readObject")
                        || Externalizable.class.isAssignableFrom(level));
        readsOwnStream |= ownTransients && methods.contains("readObject");
        transients |= ownTransients;
        for (Field field : level.getDeclaredFields()) {
            if (field.getName().equals("serialVersionUID")
                    && Modifier.isStatic(field.getModifiers())
                    && closedClass == null
                    && field.trySetAccessible()) {
                versions.append(";version:").append(ReflectionUtils.getField(field, null));
            }
        }
    }

    /** As in Java serialization, a superclass's private method does not apply. */
    private @Nullable Method method(String name) {
        Method method = ReflectionUtils.findMethod(type, name);
        return method != null
                        && !Modifier.isStatic(method.getModifiers())
                        && !Modifier.isAbstract(method.getModifiers())
                        && (method.getDeclaringClass() == type || !Modifier.isPrivate(method.getModifiers()))
                ? method
                : null;
    }

    boolean isClosed() {
        return closedClass != null;
    }

    String closedClass() {
        return String.valueOf(closedClass);
    }

    /** Whether only Java serialization can copy such an object. */
    boolean needsSerialization() {
        return Serializable.class.isAssignableFrom(type) && (ownStream || isClosed());
    }

    /** Whether a copy of the fields alone would lack state that the class's serial form carries. */
    boolean rebuildsTransients() {
        return readsOwnStream || (transients && (Externalizable.class.isAssignableFrom(type) || writeReplace != null));
    }

    LazyLoading lazyLoading() {
        return lazyLoading;
    }

    boolean hasTransients() {
        return transients;
    }

    boolean hasEquals() {
        return hasEquals;
    }

    boolean hasReadResolve() {
        return readResolve != null;
    }

    boolean hasWriteReplace() {
        return writeReplace != null;
    }

    String versions() {
        return versions.toString();
    }

    /** What {@code writeReplace} gives, if there is one that can be called. */
    @Nullable
    Object replace(Object object) {
        return writeReplace != null && writeReplace.trySetAccessible() ? call(writeReplace, object) : object;
    }

    /** What {@code readResolve} gives; or for a Kotlin object, which has none, its one instance. */
    @Nullable
    Object resolve(Object object) {
        if (readResolve != null && readResolve.trySetAccessible()) {
            return call(readResolve, object);
        }
        Map<Object, Field> known = constants.get();
        boolean kotlinObject = known.size() == 1
                && known.values().iterator().next().getName().equals("INSTANCE")
                && KotlinDetector.isKotlinType(type);
        return kotlinObject ? known.keySet().iterator().next() : object;
    }

    private @Nullable Object call(Method method, Object object) {
        try {
            return method.invoke(object);
        } catch (ReflectiveOperationException e) {
            throw new IllegalArgumentException(
                    "the " + method.getName() + " of " + type.getName() + " failed: " + e.getCause(), e);
        }
    }

    /** The static final field that holds this very object, in its class, its superclass or the class around it. */
    @Nullable
    Field constant(Object object) {
        Map<Object, Field> known = constants.get();
        return known.isEmpty() ? null : known.get(object);
    }

    @Nullable
    Object constant(String name) {
        return constants.get().entrySet().stream()
                .filter(each -> each.getValue().getName().equals(name))
                .findFirst()
                .map(Map.Entry::getKey)
                .orElse(null);
    }

    @SuppressWarnings("IdentityHashMapUsage") // Identity is the point, and the map stays in this class.
    private Map<Object, Field> findConstants() {
        Map<Object, Field> found = new IdentityHashMap<>();
        Set<String> names = new HashSet<>();
        boolean hidden = type.isAnonymousClass() || Modifier.isPrivate(type.getModifiers());
        for (Class<?> holder : Arrays.asList(type, type.getSuperclass(), type.getEnclosingClass())) {
            for (Field field : holder == null ? new Field[0] : holder.getDeclaredFields()) {
                int modifiers = field.getModifiers();
                // An enclosing class's plain Object fields are left alone, since reading one would initialise that
                // class, unless only that class can have made this object.
                boolean fits = (field.getType() != Object.class || hidden)
                        && field.getType().isAssignableFrom(type);
                Object value =
                        Modifier.isStatic(modifiers) && Modifier.isFinal(modifiers) && fits && field.trySetAccessible()
                                ? ReflectionUtils.getField(field, null)
                                : null;
                if (value != null && value.getClass() == type && names.add(field.getName())) {
                    found.putIfAbsent(value, field);
                }
            }
        }
        return found;
    }
}
