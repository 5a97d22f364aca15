package dev.keyspace.spring.internal.intercept;

import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.spring.internal.transaction.OwnTransaction;
import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** What is known of one annotated method of one class. Two classes behind one interface may annotate it differently. */
public final class CachedMethod {

    private static final Log LOG = LogFactory.getLog("dev.keyspace.spring.KeyspaceCacheManager");

    private final String name;
    private final List<CacheOperation> operations;
    private final EntryOptionsSource.@Nullable ForMethod options;
    private final OwnTransaction ownTransaction;
    private final Class<?> resultType;
    private final ValueType valueType;
    private final ValueType valueTypeOfId;
    private final boolean suspends;
    private final boolean publisher;
    private final boolean puts;
    private final boolean evictsFirst;
    private final RefreshInvocation.Running refreshes;
    private final AtomicBoolean warned = new AtomicBoolean();

    CachedMethod(
            Method method,
            Class<?> targetClass,
            List<CacheOperation> operations,
            boolean unwrapsResult,
            EntryOptionsSource.@Nullable ForMethod options,
            OwnTransaction ownTransaction) {
        this.name = ClassUtils.getQualifiedMethodName(method);
        this.operations = operations;
        this.options = options;
        this.ownTransaction = ownTransaction;
        this.resultType = unwrapsResult ? method.getReturnType() : Object.class;
        this.suspends = unwrapsResult && KotlinDetector.isSuspendingFunction(method);
        this.publisher = suspends || MethodResults.isPublisher(resultType);
        ResolvableType returned = ResolvableType.forMethodReturnType(method, targetClass);
        boolean sync = operations.stream()
                .anyMatch(operation -> operation instanceof CacheableOperation read && read.isSync());
        this.valueType =
                unwrapsResult ? ValueType.inside(name, returned, suspends, sync) : ValueType.of(name, returned);
        this.valueTypeOfId = valueType.ofElements();
        this.puts = operations.stream().anyMatch(CachePutOperation.class::isInstance);
        this.evictsFirst = operations.stream()
                .anyMatch(operation -> operation instanceof CacheEvictOperation evict && evict.isBeforeInvocation());
        this.refreshes = new RefreshInvocation.Running(this);
    }

    /** Those of Spring's annotations, or their equivalents for JSR-107's. */
    public List<CacheOperation> operations() {
        return operations;
    }

    /** Whether the method returns a future or a publisher, or suspends. */
    public boolean isReactive() {
        return publisher || CompletionStage.class.isAssignableFrom(resultType);
    }

    /** Whether the method does its work only when its result is subscribed to. Spring calls a suspending function so. */
    boolean isPublisher() {
        return publisher;
    }

    boolean suspends() {
        return suspends;
    }

    /** The type in which a cached value is returned. */
    Class<?> resultType() {
        return resultType;
    }

    public ValueType valueType() {
        return valueType;
    }

    /** What a {@code @CacheableAll} method caches for one id. */
    ValueType valueTypeOfId() {
        return valueTypeOfId;
    }

    boolean puts() {
        return puts;
    }

    /** Whether the method has an eviction with {@code beforeInvocation}. */
    boolean evictsFirst() {
        return evictsFirst;
    }

    EntryOptionsSource.@Nullable ForMethod options() {
        return options;
    }

    OwnTransaction ownTransaction() {
        return ownTransaction;
    }

    RefreshInvocation.Running refreshes() {
        return refreshes;
    }

    /** The time at which a call begins, if its tags or its put need that. */
    long startTime() {
        return options != null || puts ? System.nanoTime() : FillGuard.NOW;
    }

    void warnNotAdvised() {
        if (!warned.getAndSet(true)) {
            LOG.warn(name
                    + " was called without Keyspace's advice, as through a frozen proxy or from inside a Feign client."
                    + " Such a call refreshes only in its caller, and without sync = true it gets no old value when it fails."
                    + " Call the method through its bean's usual proxy.");
        }
    }

    void warnRefreshDropped(String reason, @Nullable Throwable cause) {
        LOG.warn(
                "A background refresh of " + name + " was dropped, because " + reason
                        + ". From now on the caller that finds an entry due refreshes it."
                        + " Set refresh-in: caller for its cache to do that from the start.",
                cause);
    }
}
