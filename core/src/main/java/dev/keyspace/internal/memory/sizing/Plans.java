package dev.keyspace.internal.memory.sizing;

import dev.keyspace.internal.log.Warnings;
import java.io.Serializable;
import java.lang.System.Logger.Level;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Makes the {@link Plan} of each class once, and keeps it without pinning a class loader.
 *
 * <p>A plan is stored with whichever side ends first. For a class that outlives this library that is a map here:
 * inside {@code String.class} the plan would pin our loader. For any other class it is the class itself: here the
 * plan would pin that loader.
 */
final class Plans {
    private final Layout layout;
    private final JdkValues values;
    private final JdkCollections collections;
    private final Map<Class<?>, Plan> lasting = new ConcurrentHashMap<>();
    private final Set<String> reported = ConcurrentHashMap.newKeySet();
    private final ClassValue<Plan> passing = new ClassValue<>() {
        @Override
        protected Plan computeValue(Class<?> type) {
            return create(type);
        }
    };

    Plans(Layout layout, Leaves leaves) {
        this.layout = layout;
        this.values = new JdkValues(layout, leaves);
        this.collections = new JdkCollections(layout);
    }

    Plan of(Class<?> type) {
        Plan plan = lasting.get(type);
        if (plan != null) {
            return plan;
        }
        if (!outlivesUs(type)) {
            return passing.get(type);
        }
        plan = create(type);
        lasting.put(type, plan);
        return plan;
    }

    static boolean isJdk(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        return loader == null || loader == ClassLoader.getPlatformClassLoader();
    }

    private static boolean outlivesUs(Class<?> type) {
        for (ClassLoader ours = Plans.class.getClassLoader(); ours != null; ours = ours.getParent()) {
            if (ours == type.getClassLoader()) {
                return true;
            }
        }
        return isJdk(type);
    }

    private Plan create(Class<?> type) {
        if (type.isArray()) {
            return array(layout, type.getComponentType());
        }
        if (Infrastructure.includes(type)) {
            return Plan.SHARED;
        }
        try {
            return isJdk(type) ? jdk(type) : application(type);
        } catch (LinkageError missingFieldType) {
            report(type);
            long guess = layout.object(8, 0);
            return (object, walk) -> guess;
        }
    }

    private static Plan array(Layout layout, Class<?> component) {
        if (component.isPrimitive()) {
            int width = layout.width(component);
            return (object, walk) -> layout.array(Array.getLength(object), width);
        }
        return (object, walk) -> {
            Object[] elements = (Object[]) object;
            for (Object element : elements) {
                walk.visit(element);
            }
            return layout.references(elements.length);
        };
    }

    private Plan jdk(Class<?> type) {
        Plan contents = values.contents(type);
        if (contents == null) {
            contents = collections.contents(type);
        }
        if (JdkCollections.isPartOfMore(type)) {
            report(type);
        }
        if (contents == null && hasReferences(type)) {
            contents = Serializable.class.isAssignableFrom(type)
                    ? (object, walk) -> SerialForm.visitParts(object, walk, this::report)
                    : null;
            if (contents == null || !SerialForm.showsAllOf(type)) {
                report(type);
            }
        }
        return new FieldPlan(layout.shallow(type), List.of(), contents);
    }

    private Plan application(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        Class<?> lowest = type;
        for (Class<?> level = type; !isJdk(level); level = level.getSuperclass()) {
            lowest = level;
            for (Field field : level.getDeclaredFields()) {
                if (!isReference(field)) {
                    continue;
                }
                if (field.trySetAccessible()) {
                    fields.add(field);
                } else {
                    report(type);
                }
            }
        }
        Class<?> base = lowest.getSuperclass();
        Plan inherited = collections.inherited(lowest);
        if (inherited == null && hasReferences(base) && base != AbstractMap.class) {
            report(type);
        }
        return new FieldPlan(layout.shallow(type), fields, inherited);
    }

    private static boolean hasReferences(Class<?> type) {
        for (Class<?> level = type; level != null; level = level.getSuperclass()) {
            if (Arrays.stream(level.getDeclaredFields()).anyMatch(Plans::isReference)) {
                return true;
            }
        }
        return false;
    }

    private static boolean isReference(Field field) {
        return !Modifier.isStatic(field.getModifiers()) && !field.getType().isPrimitive();
    }

    private void report(Class<?> type) {
        if (reported.add(type.getName())) {
            Warnings.LOG.log(
                    Level.WARNING,
                    "Keyspace cannot see all that a " + type.getName() + " holds, so entries with one may use more"
                            + " memory than is counted. Cache a copy of its contents, or size it with a Sizer.");
        }
    }
}
