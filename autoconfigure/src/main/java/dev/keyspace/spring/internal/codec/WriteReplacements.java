package dev.keyspace.spring.internal.codec;

import static java.util.Objects.requireNonNull;

import java.nio.charset.Charset;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides in which form an object is written: as it is, as what its {@code writeReplace} gives, as the name of a
 * constant, or through Java serialization. Within a value an object has one replacement, so all references to it lead
 * to one copy.
 */
final class WriteReplacements {
    private static final int MOST_REPLACEMENTS = 8;

    private final Predicate<Class<?>> hasFixedTag;
    private final IdentityHashMap<Class<?>, Optional<SerialTraits>> traits = new IdentityHashMap<>();
    private final List<Object> needingComparison = new ArrayList<>();
    private @Nullable IdentityHashMap<Object, @Nullable Object> chosen;
    private boolean lazy;

    /** An object that a static final field holds. A copy would not be the same object, which is what code tests for. */
    record Constant(Class<?> type, String field) {}

    /** An object that is written by Java serialization. */
    record Serial(Object object, boolean builtLast) {}

    /** A JDK value that has a text but no serial form. */
    record Named(boolean path, String text) {}

    WriteReplacements(Predicate<Class<?>> hasFixedTag) {
        this.hasFixedTag = hasFixedTag;
    }

    @Nullable
    Object of(@Nullable Object object) {
        // Both are copied whole before they are written.
        if (object instanceof StringBuilder || object instanceof StringBuffer) {
            SizeLimit.check(((CharSequence) object).length());
        }
        SerialTraits own = object == null ? null : traitsOf(object.getClass());
        if (object == null || own == null) {
            return object;
        }
        if (chosen != null && chosen.containsKey(object)) {
            return chosen.get(object);
        }
        Object standIn = choose(object, own, 0);
        return standIn == object ? object : remember(object, standIn);
    }

    /** A replacement that nothing turns back, and that the field cannot hold, is of no use. The object's fields are written then. */
    @Nullable
    Object of(@Nullable Object object, Class<?> field) {
        Object standIn = of(object);
        Object written = standIn instanceof Serial serial ? serial.object() : standIn;
        if (written == object
                || written == null
                || written instanceof Constant
                || written instanceof Named
                || field.isInstance(written)) {
            return standIn;
        }
        SerialTraits next = traitsOf(written.getClass());
        return next != null && next.hasReadResolve() ? standIn : object;
    }

    /** Null for the classes that are always written as they are. */
    private @Nullable SerialTraits traitsOf(Class<?> type) {
        Optional<SerialTraits> known = traits.get(type);
        if (known == null) {
            if (!hasFixedTag.test(type)) {
                AllowedClasses.checkHasName(type);
            }
            boolean plain = hasFixedTag.test(type) || type.isArray() || Enum.class.isAssignableFrom(type);
            known = plain ? Optional.empty() : Optional.of(new SerialTraits(type));
            traits.put(type, known);
        }
        return known.orElse(null);
    }

    private @Nullable Object choose(Object object, SerialTraits own, int replacements) {
        Class<?> type = object.getClass();
        if (own.constant(object) != null
                && !own.isClosed()
                && !(own.hasWriteReplace() && !BuiltInAllowList.isKeptByFields(type))) {
            return new Constant(type, requireNonNull(own.constant(object)).getName());
        }
        if (!own.hasWriteReplace() && !own.isClosed() && !own.needsSerialization() && !own.hasTransients()) {
            return object;
        }
        own.lazyLoading().checkLoaded(object);
        lazy |= BuiltInAllowList.isLazy(type);
        if (BuiltInAllowList.isKeptByFields(type)) {
            return object;
        }
        if (BuiltInAllowList.isKeptAsView(type) || (own.isClosed() && !own.needsSerialization())) {
            return likeness(object, own);
        }
        Object replacement = own.replace(object);
        if (replacement != object && (replacement == null || replacement.getClass() != type)) {
            SerialTraits next = replacement == null ? null : traitsOf(replacement.getClass());
            if (replacements == MOST_REPLACEMENTS) {
                throw new IllegalArgumentException("the writeReplace of " + type.getName() + " never ends");
            }
            lazy |= replacement != null && BuiltInAllowList.isLazy(replacement.getClass());
            return replacement == null || next == null
                    ? replacement
                    : chosen != null && chosen.containsKey(replacement)
                            ? chosen.get(replacement)
                            : remember(replacement, choose(replacement, next, replacements + 1));
        }
        if (!own.needsSerialization() && !own.rebuildsTransients()) {
            return replacement;
        }
        if (own.hasEquals() && own.hasTransients() && !own.isClosed() && !BuiltInAllowList.includes(type.getName())) {
            needingComparison.add(object);
        }
        return new Serial(object, own.hasReadResolve() || own.hasWriteReplace());
    }

    private @Nullable Object remember(Object object, @Nullable Object standIn) {
        chosen = chosen == null ? new IdentityHashMap<>() : chosen;
        chosen.put(object, standIn);
        return standIn;
    }

    /** An equal object of a type that can be written. */
    private Object likeness(Object object, SerialTraits own) {
        if (BuiltInAllowList.isKeptAsView(object.getClass())) {
            return object instanceof Map<?, ?> map
                    ? Collections.unmodifiableMap(new Uncopied.AsMap<>(map))
                    : object instanceof Set<?> set
                            ? Collections.unmodifiableSet(new Uncopied.AsSet<>(set))
                            : Collections.unmodifiableList(listOf((Collection<?>) object));
        }
        if (object instanceof Charset charset) {
            return new Named(false, charset.name());
        }
        if (object instanceof Path path && path.getFileSystem().equals(FileSystems.getDefault())) {
            return new Named(true, path.toString());
        }
        boolean jdk = object.getClass().getName().startsWith("java.util.");
        if (jdk && object instanceof SortedSet<?> sorted) {
            return new TreeSet<>(SizeLimit.checked(sorted));
        }
        if (jdk && object instanceof List<?> list) {
            return listOf(list);
        }
        if (jdk
                && object instanceof Set<?> set
                && !object.getClass().getName().contains("Entry")
                && !object.getClass().getName().contains("Identity")) {
            return new Uncopied.AsSet<>(set);
        }
        if (jdk
                && object instanceof Collection<?> values
                && object.getClass().getName().contains("Value")) {
            return listOf(values);
        }
        throw new IllegalArgumentException(
                "class " + object.getClass().getName() + " keeps state in " + own.closedClass()
                        + ", which is closed to reflection, and is not Serializable. Cache a record with its data instead, or define a Codec bean");
    }

    private static List<?> listOf(Collection<?> elements) {
        return new ArrayList<>(SizeLimit.checked(elements));
    }

    /** The objects of the value just written whose serial form may have lost what their equals reads. */
    List<Object> needingComparison() {
        // Comparing entities could run a query.
        return lazy ? List.of() : List.copyOf(needingComparison);
    }

    void reset() {
        chosen = null;
        lazy = false;
        needingComparison.clear();
    }
}
