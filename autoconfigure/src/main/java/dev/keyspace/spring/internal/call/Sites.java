package dev.keyspace.spring.internal.call;

import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** The annotated methods behind one cache interceptor, and the advice around it if there is any. */
final class Sites {
    private final Map<Method, Site> sites = new ConcurrentHashMap<>();
    private final @Nullable CallAdvice advice;

    private final @Nullable TagSource tags;

    Sites(@Nullable CallAdvice advice, @Nullable TagSource tags) {
        this.advice = advice;
        this.tags = tags;
    }

    TagSource.@Nullable Tagger taggerOf(CacheOperationInvocationContext<?> context) {
        return tags == null || !tags.hasAny() || context.getOperation() instanceof CacheEvictOperation
                ? null
                : of(context.getMethod()).taggerFor(context.getTarget().getClass(), tags);
    }

    Site of(Method method) {
        Site site = sites.get(method);
        return site != null ? site : sites.computeIfAbsent(method, Site::new);
    }

    void watchAllCalls() {
        if (advice != null && !advice.watchesAllCalls()) {
            advice.watchAllCalls();
        }
    }

    @Nullable
    Frame frameOf(CacheOperationInvocationContext<?> context) {
        Frame frame =
                advice != null && (advice.watchesAllCalls() || context.getOperation() instanceof CacheEvictOperation)
                        ? advice.current()
                        : null;
        // A call that did not pass the advice would otherwise take the frame of the one that it is nested in.
        return frame != null && frame.isFor(context.getTarget(), context.getMethod()) ? frame : null;
    }
}
