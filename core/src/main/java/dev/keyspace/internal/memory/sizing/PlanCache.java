package dev.keyspace.internal.memory.sizing;

import java.io.InputStream;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Makes the {@link ClassPlan} of each class once, and keeps it without pinning a class loader.
 *
 * <p>A plan is stored with whichever side ends first. For a class that outlives this library that is a map here:
 * inside {@code String.class} the plan would pin our loader. For any other class it is the class itself: here the
 * plan would pin that loader.
 */
final class PlanCache {
    private static final String COPY_OR_SIZER = "Cache a copy of its contents, or size it with a Sizer.";

    /** The guess for what a field holds that cannot be read. */
    private static final long UNSEEN_FIELD = 64;

    /** The guess for the buffer or the connection that a closed stream reads from. */
    private static final long UNSEEN_SOURCE = 4 << 10;

    /** The JVM keeps a stack trace in chunks of 32 frames, the last of which is half empty on average. */
    private static final long BACKTRACE = 350;

    private final ObjectLayout layout;
    private final JdkValues values;
    private final JdkCollections collections;

    /** Copied for each new class. It is asked for each object, and answers sooner than a concurrent map. */
    private volatile IdentityHashMap<Class<?>, ClassPlan> lasting = new IdentityHashMap<>();

    private final ClassValue<ClassPlan> passing = new ClassValue<>() {
        @Override
        protected ClassPlan computeValue(Class<?> type) {
            return create(type);
        }
    };

    PlanCache(ObjectLayout layout, LeafSizes leaves) {
        this.layout = layout;
        this.values = new JdkValues(layout, leaves);
        this.collections = new JdkCollections(layout);
    }

    ClassPlan of(Class<?> type) {
        ClassPlan plan = lasting.get(type);
        return plan != null ? plan : outlivesUs(type) ? keep(type, create(type)) : passing.get(type);
    }

    private synchronized ClassPlan keep(Class<?> type, ClassPlan plan) {
        IdentityHashMap<Class<?>, ClassPlan> more = new IdentityHashMap<>(lasting);
        more.put(type, plan);
        lasting = more;
        return plan;
    }

    static boolean isJdk(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        return loader == null || loader == ClassLoader.getPlatformClassLoader();
    }

    private static boolean outlivesUs(Class<?> type) {
        for (ClassLoader ours = PlanCache.class.getClassLoader(); ours != null; ours = ours.getParent()) {
            if (ours == type.getClassLoader()) {
                return true;
            }
        }
        return isJdk(type);
    }

    private ClassPlan create(Class<?> type) {
        if (type.isArray()) {
            return new ClassPlan(0, array(layout, type.getComponentType()));
        }
        if (UnchargedTypes.includes(type)) {
            return new ClassPlan(0, null);
        }
        if (Proxy.isProxyClass(type)) {
            return new ClassPlan(layout.shallow(type), (proxy, walk) -> {
                walk.visit(Proxy.getInvocationHandler(proxy));
                return 0;
            });
        }
        try {
            return isJdk(type) ? jdk(type) : application(type);
        } catch (LinkageError missingFieldType) {
            return new ClassPlan(layout.object(8, 0), partly((object, walk) -> 0, type, 0, COPY_OR_SIZER));
        }
    }

    private static SizingPlan array(ObjectLayout layout, Class<?> component) {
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

    private ClassPlan jdk(Class<?> type) {
        SizingPlan contents = values.contents(type);
        if (contents == null) {
            contents = collections.contents(type);
        }
        if (contents != null && type == Properties.class) {
            contents = withDefaults(contents);
        }
        if (contents != null && JdkCollections.isPartOfMore(type)) {
            contents = partly(contents, type, 0, COPY_OR_SIZER);
        }
        if (contents == null && hasReferences(type)) {
            contents = closed(type, type, null);
        }
        return new ClassPlan(layout.shallow(type), List.of(), contents, JdkConstants.of(type));
    }

    /** For the fields that {@code type} has from a JDK class without a model. */
    private SizingPlan closed(Class<?> type, Class<?> jdkClass, @Nullable Class<?> subclass) {
        GetterReader getters = new GetterReader(jdkClass, subclass);
        boolean known = SerialForm.showsAllOf(jdkClass);
        if (Throwable.class.isAssignableFrom(type)) {
            return (object, walk) -> getters.measure(object, walk) + BACKTRACE + getters.missing() * UNSEEN_FIELD;
        }
        if (InputStream.class.isAssignableFrom(type) && getters.missing() > 0) {
            return partly(
                    getters, type, UNSEEN_SOURCE, "Cache a record with the data, without the stream it came from.");
        }
        // The pixels are all that is large in an image, and its getters lead to them.
        boolean image = jdkClass.getPackageName().endsWith(".awt.image")
                || jdkClass.getPackageName().equals("java.awt.color");
        if (!image && SerialForm.canOpen(type) && (known || getters.missing() > 0)) {
            return known ? SerialForm::visitParts : partly(SerialForm::visitParts, type, 0, COPY_OR_SIZER);
        }
        return getters.missing() == 0 || image
                ? getters
                : partly(getters, type, getters.missing() * UNSEEN_FIELD, COPY_OR_SIZER);
    }

    /** The defaults of a {@link Properties} are not among its entries. */
    private SizingPlan withDefaults(SizingPlan entries) {
        return (object, walk) -> {
            Properties properties = (Properties) object;
            long bytes = entries.measure(object, walk);
            for (String name : properties.stringPropertyNames()) {
                if (!properties.containsKey(name)) {
                    walk.visit(name);
                    walk.visit(properties.getProperty(name));
                    bytes += layout.object(3, 4) + 2L * layout.reference();
                }
            }
            return bytes;
        };
    }

    private static SizingPlan partly(SizingPlan seen, Class<?> type, long guess, String advice) {
        return (object, walk) -> {
            walk.unseen(type, advice);
            return seen.measure(object, walk) + guess;
        };
    }

    private ClassPlan application(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        Class<?> lowest = type;
        Class<?> unopened = null;
        for (Class<?> level = type; !isJdk(level); level = level.getSuperclass()) {
            lowest = level;
            for (Field field : level.getDeclaredFields()) {
                if (isReference(field) && field.trySetAccessible()) {
                    fields.add(field);
                } else if (isReference(field)) {
                    unopened = level;
                }
            }
        }
        SizingPlan rest = unopened != null ? unopened(type, unopened) : inherited(type, lowest);
        return new ClassPlan(layout.shallow(type), fields, rest, List.of());
    }

    /** For the fields that an application's class has from the JDK class which {@code lowest} extends. */
    private @Nullable SizingPlan inherited(Class<?> type, Class<?> lowest) {
        Class<?> base = lowest.getSuperclass();
        SizingPlan elements = collections.inherited(lowest);
        // AbstractMap only remembers its views.
        if (elements != null || !hasReferences(base) || base == AbstractMap.class) {
            return elements;
        }
        SizingPlan model = overridesAnAccessor(type, base) ? null : values.contents(base);
        return model != null ? model : closed(type, base, lowest);
    }

    private static boolean overridesAnAccessor(Class<?> type, Class<?> base) {
        Set<String> accessors = Arrays.stream(base.getMethods())
                .filter(method -> method.getParameterCount() == 0 && method.getReturnType() != void.class)
                .map(Method::getName)
                .filter(name -> !name.equals("toString") && !name.equals("hashCode"))
                .collect(Collectors.toSet());
        return Arrays.stream(type.getMethods())
                .anyMatch(method -> method.getParameterCount() == 0
                        && !isJdk(method.getDeclaringClass())
                        && accessors.contains(method.getName()));
    }

    /** For a class on the module path whose package is not open. */
    private static SizingPlan unopened(Class<?> type, Class<?> closed) {
        Module ours = PlanCache.class.getModule();
        String advice = "Add this line to the module-info.java of "
                + closed.getModule().getName() + ": opens " + closed.getPackageName()
                + "; or start Java with --add-opens " + closed.getModule().getName() + "/" + closed.getPackageName()
                + "="
                + (ours.isNamed() ? ours.getName() : "ALL-UNNAMED");
        GetterReader getters = new GetterReader(type, null);
        if (type.isRecord() && getters.missing() == 0) {
            return partly(getters, type, 0, advice);
        }
        SizingPlan nothing = (object, walk) -> {
            walk.closedObject();
            return 0;
        };
        return SerialForm.canOpen(type)
                ? partly(SerialForm::visitParts, type, 0, advice)
                : partly(nothing, type, UNSEEN_FIELD, advice);
    }

    private static boolean hasReferences(Class<?> type) {
        for (Class<?> level = type; level != null; level = level.getSuperclass()) {
            if (Arrays.stream(level.getDeclaredFields()).anyMatch(PlanCache::isReference)) {
                return true;
            }
        }
        return false;
    }

    static boolean isReference(Field field) {
        return !Modifier.isStatic(field.getModifiers()) && !field.getType().isPrimitive();
    }
}
