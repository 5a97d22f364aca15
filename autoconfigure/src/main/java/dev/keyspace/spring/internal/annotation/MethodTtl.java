package dev.keyspace.spring.internal.annotation;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.spring.CacheTtl;
import dev.keyspace.spring.internal.config.ValueParsers;
import java.lang.reflect.Method;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.Calendar;
import java.util.Date;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableBeanFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** One method's {@code @CacheTtl}, checked. */
final class MethodTtl {

    private static final long PASSED = -1;

    private final Method method;
    private final LongSupplier fixed;
    private final @Nullable MethodExpression expression;
    private final Warnings failures = new Warnings();

    /** Throws {@link IllegalArgumentException} with what is wrong. */
    MethodTtl(Method method, CacheTtl annotation, Set<String> variables, ConfigurableBeanFactory beans) {
        BulkMethod.require(
                !(annotation.value() + annotation.expression()).isBlank(),
                "it has neither a duration nor an expression");
        this.method = method;
        this.fixed = annotation.value().isBlank() ? EntryOptions.CONFIGURED_LIFE : parse(annotation.value(), beans);
        this.expression = annotation.expression().isBlank()
                ? null
                : new MethodExpression(annotation.expression(), method, variables, beans);
        BulkMethod.require(
                expression == null || !expression.isLiteral(),
                "the expression " + expression
                        + " gives no Duration or point in time; a fixed TTL is written as @CacheTtl(\"30s\")");
    }

    private static LongSupplier parse(String text, ConfigurableBeanFactory beans) {
        try {
            long millis = Internals.toMillis(ValueParsers.duration(String.valueOf(beans.resolveEmbeddedValue(text))));
            return () -> millis;
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    Text.quote(text) + " is no duration such as 30s (" + e.getMessage()
                            + "); SpEL goes in the attribute expression",
                    e);
        }
    }

    /** A value whose time cannot be worked out is not stored, since it might be served for too long. */
    LongSupplier lifeOf(Object target, @Nullable Object[] arguments, Map<String, @Nullable Object> values) {
        if (expression == null) {
            return fixed;
        }
        try {
            return lifeFor(ObjectUtils.unwrapOptional(expression.evaluate(target, arguments, values)));
        } catch (RuntimeException e) {
            if (expression.lacksResultIn(values)) {
                return fixed;
            }
            failures.warn(
                    () -> "A result of " + ClassUtils.getQualifiedMethodName(method)
                            + " is not cached, because its @CacheTtl expression " + expression + " failed: "
                            + Text.line(e.toString()),
                    null);
            return () -> PASSED;
        }
    }

    private LongSupplier lifeFor(@Nullable Object given) {
        if (given == null) {
            return fixed;
        }
        if (given instanceof Duration life) {
            return () -> millisOf(life);
        }
        Instant deadline = instantOf(given);
        return () -> millisOf(Duration.between(Instant.now(), deadline));
    }

    private static Instant instantOf(Object given) {
        if (given instanceof Date date) {
            // The subclasses in java.sql refuse toInstant.
            @SuppressWarnings("JavaUtilDate")
            long millis = date.getTime();
            return Instant.ofEpochMilli(millis);
        }
        if (given instanceof Calendar calendar) {
            return calendar.toInstant();
        }
        if (given instanceof LocalDateTime local) {
            return local.atZone(ZoneId.systemDefault()).toInstant();
        }
        if (given instanceof TemporalAccessor time && time.isSupported(ChronoField.INSTANT_SECONDS)) {
            return Instant.from(time);
        }
        throw new IllegalArgumentException(
                "it gave a " + given.getClass().getName() + ", not a Duration or a point in time");
    }

    /** A time that has just run out must not turn into "no TTL". */
    private static long millisOf(Duration left) {
        return left.isNegative() || left.isZero() ? PASSED : Internals.toMillis(left);
    }
}
