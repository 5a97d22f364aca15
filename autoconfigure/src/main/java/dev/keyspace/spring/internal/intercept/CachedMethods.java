package dev.keyspace.spring.internal.intercept;

import dev.keyspace.spring.internal.transaction.OwnTransaction;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;

/** Finds out what there is to know of each method behind one interceptor, once. */
public final class CachedMethods {

    private final CacheOperationSource source;
    private final BeanFactory beans;
    private volatile @Nullable Sources sources;
    private final boolean unwrapsResults;
    private final Map<Key, CachedMethod> known = new ConcurrentHashMap<>();

    /** The target may itself be a proxy, such as a repository. Then its interface and its target both have annotations. */
    private record Key(Method method, Class<?> targetClass, Class<?> ultimateClass) {}

    private record Sources(@Nullable EntryOptionsSource options, OwnTransaction.Finder transactions) {}

    /** @param unwrapsResults whether the interceptor caches the value inside an optional, a future or a publisher */
    CachedMethods(CacheOperationSource source, BeanFactory beans, boolean unwrapsResults) {
        this.source = source;
        this.beans = beans;
        this.unwrapsResults = unwrapsResults;
    }

    /** Fetches the beans that are needed, since a method's first call may come after its context has closed. */
    public void prepare() {
        sources = findSources();
    }

    private Sources findSources() {
        return new Sources(
                beans.getBeanProvider(EntryOptionsSource.class).getIfUnique(), OwnTransaction.finderIn(beans));
    }

    public CachedMethod of(Method method, Object target) {
        Key key = new Key(method, target.getClass(), AopProxyUtils.ultimateTargetClass(target));
        CachedMethod found = known.get(key);
        if (found != null) {
            return found;
        }
        // Made outside the map's lock, since it asks the bean factory.
        Collection<CacheOperation> operations = source.getCacheOperations(method, key.ultimateClass);
        Sources from = Objects.requireNonNullElseGet(sources, this::findSources);
        CachedMethod made = new CachedMethod(
                method,
                key.ultimateClass,
                operations == null ? List.of() : List.copyOf(operations),
                unwrapsResults,
                optionsOf(key, from.options),
                from.transactions.of(method, key.ultimateClass));
        return Objects.requireNonNullElse(known.putIfAbsent(key, made), made);
    }

    /** Feign reports a target that does not implement the client's interface. */
    private static EntryOptionsSource.@Nullable ForMethod optionsOf(Key key, @Nullable EntryOptionsSource source) {
        Class<?> declaring = key.method.getDeclaringClass();
        return source == null
                ? null
                : Stream.of(key.ultimateClass, key.targetClass, declaring)
                        .filter(declaring::isAssignableFrom)
                        .map(type -> source.forMethod(key.method, type))
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null);
    }
}
