package dev.keyspace.hibernate.internal;

import dev.keyspace.internal.spi.Write;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.engine.spi.SharedSessionContractImplementor;

/** What the cache knows of a session: when its transaction began, or else the session itself, and what that has missed. */
final class SessionState implements CacheTransactionSynchronization {
    /** A miss of a row that does not exist is never followed by a load. */
    private static final int MOST_MISSES = 256;

    private final SharedSessionContractImplementor session;
    private final LongSupplier costClock;
    private final Map<Object, Long> misses = new HashMap<>();
    private long began = System.nanoTime();

    SessionState(SharedSessionContractImplementor session, LongSupplier costClock) {
        this.session = session;
        this.costClock = costClock;
    }

    /** A session that shares another's connection is part of that one's transaction, which may have begun before it. */
    static SessionState of(SharedSessionContractImplementor session) {
        SharedSessionContractImplementor owner =
                session.getJdbcCoordinator().getJdbcSessionOwner() instanceof SharedSessionContractImplementor first
                        ? first
                        : session;
        return (SessionState) owner.getCacheTransactionSynchronization();
    }

    /** The first miss counts, since Hibernate asks for a natural id again just before it stores one. */
    void onMiss(Object key) {
        if (misses.size() == MOST_MISSES) {
            misses.clear();
        }
        misses.putIfAbsent(key, costClock.getAsLong());
    }

    /** Returns the nanoseconds since the key's miss, once. */
    long takeCost(Object key) {
        Long missed = misses.remove(key);
        return missed == null ? Write.UNMEASURED : costClock.getAsLong() - missed;
    }

    @Override
    public long getCachingTimestamp() {
        return of(session).began;
    }

    @Override
    public void transactionJoined() {
        began = System.nanoTime();
        misses.clear();
    }

    @Override
    public void transactionCompleting() {}

    @Override
    public void transactionCompleted(boolean successful) {
        misses.clear();
    }
}
