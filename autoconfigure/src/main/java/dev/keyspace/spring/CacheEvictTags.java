package dev.keyspace.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Removes the entries that have any of these {@link CacheTags tags} from all caches, once the method has succeeded. With a
 * transaction-aware manager, others see that at the commit.
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheEvictTags {
    /** SpEL over the arguments and {@code #result}. Each expression gives a tag, a collection or array of tags, or null for none. */
    String[] value();
}
