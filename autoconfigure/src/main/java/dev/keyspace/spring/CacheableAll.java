package dev.keyspace.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Caches each entry of a method that takes a collection of ids and returns a map from id to value, or a {@code CompletableFuture} or
 * {@code Mono} of one. The method is called with the distinct ids that missed, or not at all. The result follows the order of the ids.
 *
 * <pre><code>
 * &#64;CacheableAll("products")
 * Map&lt;Long, Product&gt; products(Collection&lt;Long&gt; ids);
 * </code></pre>
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheableAll {
    /** The name of the cache. By default it is the one that the class's {@code @CacheConfig} names. */
    String value() default "";

    /**
     * SpEL for an entry's key, over {@code #id} and the arguments. By default it is the key that {@code @Cacheable} gives a method with
     * one id in place of the collection.
     */
    String key() default "";

    /**
     * For a method that returns a {@code List} or {@code Set}: SpEL for the id of one element, which is {@code #result}. The
     * result then follows the order of the ids, and leaves out those that do not exist.
     */
    String idOf() default "";

    /** Whether an id that the method leaves out is cached as null, so that it is not asked for again. */
    boolean cacheMissing() default false;
}
