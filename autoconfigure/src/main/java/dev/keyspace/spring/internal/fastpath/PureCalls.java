package dev.keyspace.spring.internal.fastpath;

import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.convert.TypeDescriptor;
import org.springframework.expression.AccessException;
import org.springframework.expression.EvaluationContext;
import org.springframework.expression.MethodExecutor;
import org.springframework.expression.spel.support.ReflectiveMethodResolver;
import org.springframework.expression.spel.support.ReflectivePropertyAccessor;
import org.springframework.expression.spel.support.StandardEvaluationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * Keeps an expression to calls that change nothing. After a {@link FastHit} has missed, Spring evaluates the expression again, and
 * one that consumes a stream or takes a permit must run only once.
 */
final class PureCalls {
    private static final Set<Class<?>> IMMUTABLE =
            Set.of(String.class, UUID.class, Locale.class, BigDecimal.class, BigInteger.class);

    private volatile boolean refused;

    /** Whether an evaluation has been stopped before a call that might change something. */
    boolean hasRefused() {
        return refused;
    }

    /** SpEL remembers what it has found for each type, so the checks are not part of each evaluation. */
    StandardEvaluationContext newContext() {
        StandardEvaluationContext context = new StandardEvaluationContext();
        context.setPropertyAccessors(List.of(new ReflectivePropertyAccessor() {
            @Override
            protected @Nullable Method findGetterForProperty(String property, Class<?> type, boolean mustBeStatic) {
                Method getter = super.findGetterForProperty(property, type, mustBeStatic);
                if (getter != null) {
                    check(type, getter.getName(), 0);
                }
                return getter;
            }
        }));
        context.setMethodResolvers(List.of(new ReflectiveMethodResolver() {
            @Override
            public @Nullable MethodExecutor resolve(
                    EvaluationContext evaluation, Object target, String name, List<TypeDescriptor> arguments)
                    throws AccessException {
                check(target.getClass(), name, arguments.size());
                return super.resolve(evaluation, target, name, arguments);
            }
        }));
        return context;
    }

    private void check(Class<?> type, String method, int arguments) {
        boolean immutable = IMMUTABLE.contains(type)
                || ClassUtils.isPrimitiveWrapper(type)
                || type.getPackageName().equals("java.time");
        if (!immutable && !(arguments == 0 && onlyReads(type, method))) {
            refused = true;
            throw new IllegalStateException(method + " is left to Spring");
        }
    }

    private static boolean onlyReads(Class<?> type, String method) {
        return switch (method) {
            case "toString", "hashCode" -> true;
            case "size", "isEmpty" -> Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type);
            case "getName", "getSimpleName" -> type == Class.class || isAccessor(type, method);
            default -> isAccessor(type, method);
        };
    }

    /** That of a record or an enum, or a getter that is named after a field. */
    private static boolean isAccessor(Class<?> type, String method) {
        if ((type.isRecord() || Enum.class.isAssignableFrom(type)) && ReflectionUtils.findField(type, method) != null) {
            return true;
        }
        return Stream.of("get", "is")
                .filter(method::startsWith)
                .map(prefix -> StringUtils.uncapitalize(method.substring(prefix.length())))
                .anyMatch(field -> ReflectionUtils.findField(type, field) != null);
    }
}
