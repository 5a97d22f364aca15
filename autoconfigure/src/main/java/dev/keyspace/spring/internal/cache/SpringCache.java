package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.WriteRefusedException;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Ticket;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.spring.internal.call.Call;
import dev.keyspace.spring.internal.tier.SharedTier;
import java.lang.System.Logger.Level;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.support.NullValue;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.util.ClassUtils;

/**
 * Spring's {@link Cache} over a core cache and what backs it. The manager hands out one instance for each cache, and a
 * call of an annotated method may get one of its own. Core keeps nulls itself, so Spring's marker is never stored.
 */
public final class SpringCache implements Cache, Call.Target {
    private static final Object ABSENT = new Object();

    private final KeyspaceCache<Object, Object> cache;
    private final SharedTier.Backing backing;
    private final LoadTimes loadTimes;
    private final Call call;

    public SpringCache(KeyspaceCache<Object, Object> cache) {
        this(cache, new LocalBacking(cache));
    }

    public SpringCache(KeyspaceCache<Object, Object> cache, SharedTier.Backing backing) {
        this(cache, backing, new LoadTimes(), Call.BY_HAND);
    }

    private SpringCache(
            KeyspaceCache<Object, Object> cache, SharedTier.Backing backing, LoadTimes loadTimes, Call call) {
        this.cache = cache;
        this.backing = backing;
        this.loadTimes = loadTimes;
        this.call = call;
    }

    @Override
    public Cache forCall(Call newCall) {
        return isLocal() && !newCall.isCacheable() ? this : new SpringCache(cache, backing, loadTimes, newCall);
    }

    public LoadTimes loadTimes() {
        return loadTimes;
    }

    @Override
    public String getName() {
        return cache.name();
    }

    @Override
    public KeyspaceCache<Object, Object> getNativeCache() {
        return cache;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        if (needsNoTicket()) {
            return wrap(cache.getOrDefault(key, ABSENT));
        }
        ValueWrapper hit = wrap(access().get(key, ABSENT));
        if (hit != null) {
            return hit;
        }
        Ticket ticket = access().ticket(key);
        return keep(ticket, backing.look(ticket, call.isReactive()));
    }

    /** Stores what the tier had, or remembers the miss for the put that follows. */
    private @Nullable ValueWrapper keep(Ticket ticket, SharedTier.Lookup lookup) {
        Write found = lookup.found();
        if (found == null) {
            call.missed(ticket, lookup);
            return null;
        }
        try (ticket) {
            access().write(found);
        } catch (WriteRefusedException counted) {
            // The caller asked for a read, and the value is here.
            Warnings.LOG.log(Level.DEBUG, "A value from the shared tier does not fit", counted);
        }
        return new SimpleValueWrapper(found.value());
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        ValueWrapper found = get(key);
        Object value = found == null ? null : found.get();
        if (value != null && type != null && !ClassUtils.isAssignableValue(type, value)) {
            throw new IllegalStateException("Cached value is not of required type [" + type.getName() + "] but a "
                    + value.getClass().getName());
        }
        return (T) value;
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        try {
            return (T) access().getOrLoad(key, ticket -> {
                boolean refreshing = !isLocal() && cache.containsKey(key);
                SharedTier.Lookup lookup = backing.look(ticket, call.isReactive());
                Write found = lookup.found();
                if (found != null && !refreshing) {
                    return found;
                }
                SharedTier.Fill fill = lookup.fill(plain(loadTimes.time(loader)));
                fill.await(call.isReactive());
                return fill.localWrite();
            });
        } catch (ExecutionException e) {
            throw new ValueRetrievalException(key, loader, e.getCause());
        }
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        ValueWrapper found = wrap(needsNoTicket() ? cache.getOrDefault(key, ABSENT) : access().get(key, ABSENT));
        if (found != null || needsNoTicket()) {
            return found == null ? null : CompletableFuture.completedFuture(retrieved(found));
        }
        Ticket ticket = access().ticket(key);
        CompletableFuture<?> late = backing.lookAsync(ticket).thenApply(lookup -> retrieved(keep(ticket, lookup)));
        return late.isDone() && late.join() == null ? null : late;
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return (CompletableFuture<T>) unwrapFailure(access().getOrLoadAsync(key, ticket -> loadAsync(ticket, loader)));
    }

    private <T> CompletableFuture<Write> loadAsync(Ticket ticket, Supplier<CompletableFuture<T>> loader) {
        Function<SharedTier.Lookup, CompletableFuture<Write>> load = lookup -> loadTimes
                .timeAsync(loader)
                .thenApply(value -> lookup.fill(plain(value)).localWrite());
        if (isLocal()) {
            // Not composed, so that an exception of the method itself is thrown to its caller.
            return load.apply(backing.look(ticket, true));
        }
        boolean refreshing = cache.containsKey(ticket.key());
        return backing.lookAsync(ticket)
                .thenCompose(lookup -> lookup.found() != null && !refreshing
                        ? CompletableFuture.completedFuture(lookup.found())
                        : load.apply(lookup));
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        Call.Pending pending = call.pending(key);
        if (pending == null) {
            backing.put(key, plain(value), call.isReactive());
            return;
        }
        try (Ticket ticket = pending.ticket()) {
            if (!ticket.isOvertaken()) {
                SharedTier.Fill fill = pending.lookup().fill(plain(value));
                access().write(fill.localWrite());
                fill.await(call.isReactive());
            }
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        if (isLocal()) {
            return wrap(cache.putIfAbsent(key, plain(value), ABSENT));
        }
        ValueWrapper hit = cache.containsKey(key) ? wrap(cache.getOrDefault(key, ABSENT)) : null;
        if (hit != null) {
            return hit;
        }
        try (Ticket ticket = access().ticket(key)) {
            SharedTier.Lookup lookup = backing.look(ticket, call.isReactive());
            if (lookup.found() != null) {
                return keep(ticket, lookup);
            }
            SharedTier.Fill fill = lookup.fill(plain(value));
            SharedTier.Verdict verdict = fill.await(call.isReactive());
            // If the tier declined, the key was filled or evicted meanwhile, so look again.
            SharedTier.Lookup winner =
                    verdict == SharedTier.Verdict.DECLINED ? backing.look(ticket, call.isReactive()) : lookup;
            if (winner.found() != null) {
                return keep(ticket, winner);
            }
            ValueWrapper present = wrap(access().putIfAbsent(fill.localWrite().unmeasured(), ABSENT));
            access().overtake(key);
            // What is present after the tier has accepted this value is a copy of it.
            return verdict == SharedTier.Verdict.ACCEPTED ? null : present;
        }
    }

    @Override
    public void evict(Object key) {
        evictIfPresent(key);
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return backing.evict(key, call.isReactive());
    }

    @Override
    public void clear() {
        invalidate();
    }

    @Override
    public boolean invalidate() {
        return backing.clear(call.isReactive());
    }

    /** Whether a miss is followed neither by a fill nor by a look into the shared tier. */
    private boolean needsNoTicket() {
        return isLocal() && !call.isCacheable();
    }

    private boolean isLocal() {
        return backing instanceof LocalBacking;
    }

    private CacheAccess access() {
        return Internals.access(cache);
    }

    /** What {@link #retrieve(Object)} completes with: like Spring's own caches, a wrapper if nulls can be cached. */
    private @Nullable Object retrieved(@Nullable ValueWrapper found) {
        return found == null || cache.settings().cacheNullValues() ? found : found.get();
    }

    private static @Nullable Object plain(@Nullable Object value) {
        return value instanceof NullValue ? null : value;
    }

    private static @Nullable ValueWrapper wrap(@Nullable Object value) {
        return value == ABSENT ? null : new SimpleValueWrapper(value);
    }

    /** A caller that joined another's load must see the method's exception, not the interceptor's wrapper. */
    private static <T> CompletableFuture<T> unwrapFailure(CompletableFuture<T> future) {
        if (future.isDone() && !future.isCompletedExceptionally()) {
            return future;
        }
        return future.exceptionallyCompose(failure -> CompletableFuture.failedFuture(
                failure.getCause() instanceof CacheOperationInvoker.ThrowableWrapper wrapper
                        ? wrapper.getOriginal()
                        : failure));
    }
}
