package dev.keyspace.spring.internal.intercept;

import dev.keyspace.internal.spi.WriteTags;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** Where calls learn their method's {@code @CacheTags}. */
public interface TagSource {

    @Nullable
    Tagger taggerOf(Method method, Class<?> targetClass);

    /** The tags of one method. */
    interface Tagger {
        WriteTags tagsOf(CacheOperationInvocationContext<?> call, @Nullable Object value, long since);
    }
}
