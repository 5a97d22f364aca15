package dev.keyspace.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Evicts many keys once the method has succeeded, as {@code @CacheEvict} does one. In a shared cache they go to Redis together.
 *
 * <pre><code>
 * &#64;CacheEvictKeys(value = "products", keys = "#ids")
 * void deleteAll(List&lt;Long&gt; ids);
 * </code></pre>
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheEvictKeys {

    /** The names of the caches. By default they are those that the class's {@code @CacheConfig} names. */
    String[] value() default {};

    /** SpEL over the arguments and {@code #result}, for a collection or an array of keys. No key generator is applied to them. */
    String keys();
}
