package dev.keyspace.spring.internal.intercept;

import dev.keyspace.internal.spi.EntryOptions;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** Where calls learn their method's {@code @CacheTags} and {@code @CacheTtl}. */
public interface EntryOptionsSource {

    /** Returns null for a method that has neither. */
    @Nullable
    ForMethod forMethod(Method method, Class<?> targetClass);

    /** The annotations of one method. */
    interface ForMethod {

        /** Evaluates them for a value. An eviction of one of its tags after {@code since} makes that out of date. */
        EntryOptions optionsOf(CacheOperationInvocationContext<?> call, @Nullable Object value, long since);
    }
}
