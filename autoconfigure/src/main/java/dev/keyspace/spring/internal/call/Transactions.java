package dev.keyspace.spring.internal.call;

import org.springframework.cache.Cache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.util.ClassUtils;

/** The only class that touches Spring's optional transaction support. */
public final class Transactions {
    private Transactions() {}

    public static boolean areAvailable() {
        return ClassUtils.isPresent(
                "org.springframework.transaction.support.TransactionSynchronizationManager",
                Transactions.class.getClassLoader());
    }

    public static Cache decorate(Cache cache) {
        return new TransactionAwareCacheDecorator(cache);
    }

    public static Cache undecorate(Cache cache) {
        return !(cache instanceof Call.Target) && cache instanceof TransactionAwareCacheDecorator decorator
                ? decorator.getTargetCache()
                : cache;
    }
}
