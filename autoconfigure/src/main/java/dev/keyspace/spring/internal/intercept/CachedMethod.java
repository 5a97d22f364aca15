package dev.keyspace.spring.internal.intercept;

import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.core.KotlinDetector;

/** What is known of one annotated method of one class. Two classes behind one interface may annotate it differently. */
public final class CachedMethod {

    private final List<CacheOperation> operations;
    private final TagSource.@Nullable Tagger tagger;
    private final boolean suspends;
    private final boolean publisher;
    private final boolean reactive;
    private final boolean puts;
    private final boolean evictsFirst;
    private final RefreshInvocation.Running refreshes;

    CachedMethod(Method method, List<CacheOperation> operations, TagSource.@Nullable Tagger tagger) {
        boolean future = CompletionStage.class.isAssignableFrom(method.getReturnType());
        this.operations = operations;
        this.tagger = tagger;
        this.suspends = KotlinDetector.isSuspendingFunction(method);
        this.publisher = MethodResults.isPublisher(method);
        this.reactive = future || publisher;
        this.puts = operations.stream().anyMatch(CachePutOperation.class::isInstance);
        this.evictsFirst = operations.stream()
                .anyMatch(operation -> operation instanceof CacheEvictOperation evict && evict.isBeforeInvocation());
        this.refreshes = new RefreshInvocation.Running(method);
    }

    /** Those of Spring's annotations. */
    public List<CacheOperation> operations() {
        return operations;
    }

    /** Whether the method returns a future or a publisher, or suspends. */
    public boolean isReactive() {
        return reactive;
    }

    /** Whether the method does its work only when its result is subscribed to. */
    boolean isPublisher() {
        return publisher;
    }

    boolean suspends() {
        return suspends;
    }

    boolean puts() {
        return puts;
    }

    /** Whether the method has an eviction with {@code beforeInvocation}. */
    boolean evictsFirst() {
        return evictsFirst;
    }

    TagSource.@Nullable Tagger tagger() {
        return tagger;
    }

    RefreshInvocation.Running refreshes() {
        return refreshes;
    }
}
