package dev.keyspace.spring.internal.call;

import java.lang.reflect.Method;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.BasicOperation;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ClassUtils;

/** What is known about one annotated method. */
final class Site {
    private final Method method;
    private final boolean reactive;
    private final AtomicBoolean inBackground;
    private final Set<RefreshInvocation> replays = ConcurrentHashMap.newKeySet();
    private volatile boolean evictsFirst;
    private volatile boolean puts;
    private volatile @Nullable LastTagger lastTagger;

    private record LastTagger(Class<?> targetClass, TagSource.@Nullable Tagger tagger) {}

    Site(Method method) {
        boolean suspends = KotlinDetector.isSuspendingFunction(method);
        this.method = method;
        this.reactive = suspends
                || CompletionStage.class.isAssignableFrom(method.getReturnType())
                || ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType()) != null;
        // A suspending function's last argument is its caller's continuation, which is good for one call.
        this.inBackground = new AtomicBoolean(!suspends);
    }

    /** Most methods have one class behind them, so the last answer is kept. */
    TagSource.@Nullable Tagger taggerFor(Class<?> targetClass, TagSource source) {
        LastTagger last = lastTagger;
        if (last == null || last.targetClass != targetClass) {
            last = new LastTagger(targetClass, source.taggerOf(method, targetClass));
            lastTagger = last;
        }
        return last.tagger;
    }

    boolean isReactive() {
        return reactive;
    }

    /** Whether the method has an eviction with {@code beforeInvocation}, which must not defeat its own put. */
    boolean evictsFirst() {
        return evictsFirst;
    }

    boolean puts() {
        return puts;
    }

    void note(BasicOperation operation) {
        if (operation instanceof CachePutOperation) {
            puts = true;
        } else if (operation instanceof CacheEvictOperation evict && evict.isBeforeInvocation()) {
            evictsFirst = true;
        }
    }

    /** The background refreshes that are running. */
    Set<RefreshInvocation> replays() {
        return replays;
    }

    boolean refreshesInBackground() {
        return inBackground.get();
    }

    void refreshInCallerFromNowOn(String reason, @Nullable Throwable cause) {
        if (inBackground.getAndSet(false)) {
            LogFactory.getLog("dev.keyspace.spring.KeyspaceCacheManager")
                    .warn(
                            "A background refresh of " + ClassUtils.getQualifiedMethodName(method)
                                    + " was dropped, because "
                                    + reason
                                    + ". From now on the caller that finds an entry due refreshes it. Set refresh-in: caller"
                                    + " for its cache to do that from the start.",
                            cause);
        }
    }
}
