package dev.keyspace.internal.memory.sizing;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sees into a closed object through the fields that it exposes and the public getters that are named after its other
 * fields. Other methods are left alone, since they may compute or wait; so are getters that declare an exception, which
 * mostly do I/O.
 */
final class GetterReader implements SizingPlan {
    private static final MethodType GETTER = MethodType.methodType(Object.class, Object.class);

    /** The fields of Throwable that are not named after their getters. */
    private static final Map<String, String> ALIASES =
            Map.of("detailMessage", "message", "suppressedExceptions", "suppressed");

    private final List<MethodHandle> handles = new ArrayList<>();
    private int missing;

    /** For the fields of {@code type} and its superclasses. With a {@code subclass}, its overrides are bypassed. */
    GetterReader(Class<?> type, @Nullable Class<?> subclass) {
        for (Class<?> level = type; level != null; level = level.getSuperclass()) {
            for (Field field : level.getDeclaredFields()) {
                // A backtrace is the JVM's form of the stack trace, and is counted with that.
                if (PlanCache.isReference(field)
                        && !(level == Throwable.class && field.getName().equals("backtrace"))) {
                    MethodHandle getter = reader(field, subclass);
                    if (getter == null) {
                        getter = find(type, subclass, ALIASES.getOrDefault(field.getName(), field.getName()));
                    }
                    if (getter == null) {
                        missing++;
                    } else {
                        handles.add(getter.asType(GETTER));
                    }
                }
            }
        }
    }

    /** The reference fields that are neither exposed nor have a getter. */
    int missing() {
        return missing;
    }

    /** A public field is open to all, and a protected one, such as the source of a filtering stream, to a subclass. */
    private static @Nullable MethodHandle reader(Field field, @Nullable Class<?> subclass) {
        try {
            return subclass == null
                    ? MethodHandles.publicLookup().unreflectGetter(field)
                    : MethodHandles.privateLookupIn(subclass, MethodHandles.lookup())
                            .unreflectGetter(field);
        } catch (IllegalAccessException closed) {
            return null;
        }
    }

    private static @Nullable MethodHandle find(Class<?> type, @Nullable Class<?> subclass, String field) {
        // Elsewhere in the JDK a method with a field's bare name may change the object, as an iterator's next does.
        boolean bareNames =
                type.isRecord() || "java.net.http".equals(type.getModule().getName());
        for (Method method : type.getMethods()) {
            boolean named = bareNames
                    ? method.getName().equals(field)
                    : method.getName().equalsIgnoreCase("get" + field);
            if (named
                    && method.getParameterCount() == 0
                    && method.getExceptionTypes().length == 0
                    && !method.getReturnType().isPrimitive()
                    && !Modifier.isStatic(method.getModifiers())) {
                return handle(type, subclass, method);
            }
        }
        return null;
    }

    /** The class that implements a method may be hidden while one that declares it is not. */
    private static @Nullable MethodHandle handle(
            @Nullable Class<?> declaring, @Nullable Class<?> subclass, Method method) {
        if (declaring == null) {
            return null;
        }
        MethodType signature = MethodType.methodType(method.getReturnType());
        try {
            return subclass == null
                    ? MethodHandles.publicLookup().findVirtual(declaring, method.getName(), signature)
                    : MethodHandles.privateLookupIn(subclass, MethodHandles.lookup())
                            .findSpecial(declaring, method.getName(), signature, subclass);
        } catch (ReflectiveOperationException hidden) {
            return subclass != null
                    ? null
                    : Stream.concat(Stream.of(declaring.getSuperclass()), Stream.of(declaring.getInterfaces()))
                            .map(other -> handle(other, null, method))
                            .filter(Objects::nonNull)
                            .findFirst()
                            .orElse(null);
        }
    }

    @Override
    public long measure(Object object, GraphWalk walk) {
        for (MethodHandle getter : handles) {
            Object part;
            try {
                part = (Object) getter.invokeExact(object);
            } catch (Error e) {
                throw e;
            } catch (Throwable notInThisState) {
                part = null;
            }
            walk.visit(part);
        }
        return 0;
    }
}
