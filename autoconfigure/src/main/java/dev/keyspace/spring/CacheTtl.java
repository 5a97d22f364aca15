package dev.keyspace.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives the entries of a {@code @Cacheable}, {@code @CachePut} or {@link CacheableAll} method their time to live. It comes
 * before any {@code TtlFunction} and any property. On a class it applies to each such method that has none of its own.
 *
 * <pre><code>
 * &#64;Cacheable("prices") &#64;CacheTtl("30s")
 * Price price(long id);
 *
 * &#64;Cacheable("tokens") &#64;CacheTtl(expression = "#result.expiresAt()")
 * Token token(String client);
 * </code></pre>
 */
@Target({ElementType.METHOD, ElementType.TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheTtl {

    /** A duration such as {@code 30s}, or a placeholder such as {@code ${prices.ttl}}. With 0 the entries do not expire. */
    String value() default "";

    /**
     * SpEL over the arguments and {@code #result}, for a {@code Duration} or a point in time. A result whose time has passed
     * is not stored. If it gives null, {@link #value} applies, or else the cache's settings.
     */
    String expression() default "";
}
