package dev.keyspace.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives tags to the entries that a {@code @Cacheable}, {@code @CachePut} or {@link CacheableAll} method stores, so that
 * {@link CacheEvictTags} can remove them. An entry can have 1,000 tags of 500 characters; one with more is not cached.
 *
 * <pre><code>
 * &#64;Cacheable("products")
 * &#64;CacheTags("'category:' + #result.category()")
 * Product product(long id);
 * </code></pre>
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheTags {
    /** SpEL over the arguments and {@code #result}. Each expression gives a tag, a collection or array of tags, or null for none. */
    String[] value();
}
