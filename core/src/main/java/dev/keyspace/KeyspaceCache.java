package dev.keyspace;

import dev.keyspace.internal.engine.Engine;
import dev.keyspace.internal.engine.Fresh;
import dev.keyspace.internal.engine.Nulls;
import dev.keyspace.internal.engine.Store;
import dev.keyspace.internal.loading.Loads;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One named cache of a {@link Keyspace}. It is thread-safe, and reads never wait.
 *
 * <p>Keys must not be null and must not change while cached. Null is a value like any other unless the settings say
 * otherwise. No operation sees an entry whose deadline has passed. A write that does not fit is <em>refused</em>: it is
 * counted, the key's old value is removed, and it returns false or throws {@link WriteRefusedException}.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public final class KeyspaceCache<K, V> {
    private final Engine engine;
    private final Store store;
    private final CacheSettings settings;
    private final Reads reads;
    private final Writes writes;
    private final Loads loads;
    private final CacheStats stats;
    private final @Nullable Executor refresher;

    KeyspaceCache(Engine engine, String name, CacheSettings settings, Options options) {
        this.engine = engine;
        this.settings = settings;
        this.store = engine.newStore(
                name, settings.lifetime(), Policies.limit(settings.maxmemory()), Policies.limit(settings.maxEntries()));
        Refusals refusals = new Refusals(name, engine, options.throwWhenFull());
        this.reads = new Reads(store, settings.serialized() ? options.codec() : null, engine.clock);
        this.writes = new Writes(engine, store, reads, settings, options, refusals);
        this.loads = store.newLoads(writes);
        this.stats = new CacheStats(store, refusals, reads);
        this.refresher = store.lifetime.refreshAfter() == 0 ? null : options.refresher();
    }

    /** What the caches of a keyspace have in common. */
    record Options(
            boolean throwWhenFull,
            @Nullable TtlFunction ttlFunction,
            @Nullable Codec codec,
            Executor refresher) {}

    public String name() {
        return store.name;
    }

    public CacheSettings settings() {
        return settings;
    }

    public CacheStats stats() {
        return stats;
    }

    /** The value, or null if it is absent or a cached null. */
    public @Nullable V get(K key) {
        return value(reads.get(key));
    }

    /** The value, which may be a cached null, or {@code absent} if there is none. */
    public @Nullable V getOrDefault(K key, @Nullable V absent) {
        Object stored = reads.get(key);
        return stored == null ? absent : value(stored);
    }

    /**
     * The value, loaded on the calling thread if it is absent. Callers of the same key wait for that one load; no lock
     * is held meanwhile. If the key is written or removed during the load, its callers get the loaded value but it is
     * not stored.
     *
     * @throws ExecutionException with the exception that the loader threw as its cause
     * @throws IllegalStateException if the load would have to wait for itself
     * @throws CancellationException if the thread is interrupted while it waits; it stays interrupted
     */
    public @Nullable V get(K key, Callable<? extends @Nullable V> loader) throws ExecutionException {
        Object stored = reads.get(key);
        if (stored == null) {
            return loaded(loads.load(key, () -> Fresh.of(loader.call())));
        }
        if (refresher != null) {
            refreshIfDue(key, () -> call(loader), refresher);
        }
        return value(stored);
    }

    /**
     * Like {@link #get(Object, Callable)}, but it never blocks. Each caller gets a future of its own, which it may
     * cancel. An exception that {@code loader} throws, as opposed to a future that fails, is thrown from here.
     */
    public CompletableFuture<@Nullable V> getAsync(
            K key, Supplier<? extends CompletableFuture<? extends @Nullable V>> loader) {
        Object stored = reads.get(key);
        if (stored == null) {
            return loads.loadAsync(key, () -> loader.get().thenApply(Fresh::of)).thenApply(this::loaded);
        }
        if (refresher != null) {
            refreshIfDue(key, () -> loader.get().thenApply(Fresh::of), refresher);
        }
        return CompletableFuture.completedFuture(value(stored));
    }

    /** Whether the key has a value. This is no access. */
    public boolean containsKey(K key) {
        return store.find(key) != null;
    }

    /** Stores a value with a new life, and returns whether it was stored. */
    public boolean put(K key, @Nullable V value) {
        return writes.put(key, Nulls.mask(value));
    }

    /** Stores a value with its own TTL, where zero is none. Jitter does not apply; max-idle does. */
    public boolean put(K key, @Nullable V value, Duration ttl) {
        return writes.put(key, Nulls.mask(value), Clock.toMillis(Checks.notNegative("ttl", ttl)));
    }

    /** Stores a value under the deadline of the present one, or with a new life if there is none. */
    public boolean putKeepingTtl(K key, @Nullable V value) {
        return writes.putKeepingTtl(key, Nulls.mask(value));
    }

    /** Stores a value unless the key has one. Returns that one, which may be a cached null, or else {@code absent}. */
    public @Nullable V putIfAbsent(K key, @Nullable V value, @Nullable V absent) {
        Object present = writes.putIfAbsent(key, Nulls.mask(value));
        return present == null ? absent : value(present);
    }

    /** Stores a value unless the key has one, and returns that one or null. */
    public @Nullable V putIfAbsent(K key, @Nullable V value) {
        return putIfAbsent(key, value, null);
    }

    /** Removes a key, and returns whether it had a value. */
    public boolean remove(K key) {
        return store.remove(key);
    }

    /**
     * Removes the entries that match, and returns how many. Entries written meanwhile may be missed. The loads that are
     * in flight have no value to test yet, so none of them is stored.
     */
    @SuppressWarnings("unchecked")
    public long removeIf(BiPredicate<? super K, ? super @Nullable V> filter) {
        return store.removeIf(key -> true, (key, stored) -> {
            Object found = reads.decode(stored);
            return found == null || filter.test((K) key, value(found));
        });
    }

    /** Removes all entries, and returns how many. */
    public long clear() {
        return store.clear();
    }

    /**
     * Gives an entry a new life from now; one of zero or less removes it. Returns false if the key has no value, or if
     * the few bytes for a deadline were refused, which leaves the entry as it was.
     */
    public boolean expire(K key, Duration ttl) {
        return (ttl.isZero() || ttl.isNegative()) ? remove(key) : writes.retime(key, Clock.toMillis(ttl));
    }

    /** Like {@link #expire}, for the time from now until {@code deadline}. Later changes of the system time do not move it. */
    public boolean expireAt(K key, Instant deadline) {
        return expire(key, Duration.between(Instant.now(), deadline));
    }

    /** Takes an entry's TTL away, and returns whether the key has a value. Like {@link #expire}, it restarts max-idle. */
    public boolean persist(K key) {
        return writes.retime(key, 0);
    }

    /** The time left until an entry expires, or empty if it is absent or has no deadline. */
    public Optional<Duration> ttl(K key) {
        return inspect(key).flatMap(EntryInfo::ttl);
    }

    /** The life that a put would give this value now, with the {@link TtlFunction} and jitter; empty for no deadline. */
    public Optional<Duration> ttlFor(K key, @Nullable V value) {
        long life = writes.life(key, Nulls.mask(value));
        return Clock.deadline(0, life) == Clock.NEVER ? Optional.empty() : Optional.of(Duration.ofMillis(life));
    }

    /** An entry's size, TTL, idle time and frequency. This is no access. */
    public Optional<EntryInfo<K>> inspect(K key) {
        engine.accessClock.tick();
        return Optional.ofNullable(store.find(key)).map(entry -> new EntryInfo<>(key, entry, store, engine.clock));
    }

    /** Visits each entry that is present throughout, and no key twice. This is no access, and holds no lock. */
    @SuppressWarnings("unchecked")
    public void scan(BiConsumer<? super K, ? super @Nullable V> action) {
        store.forEach((entry, stored) -> {
            Object found = reads.read(entry.key, stored);
            if (found != null) {
                action.accept((K) entry.key, value(found));
            }
        });
    }

    /** Inspects up to {@code limit} entries that were not chosen by any property of theirs. This is no access. */
    @SuppressWarnings("unchecked")
    public List<EntryInfo<K>> sample(int limit) {
        engine.accessClock.tick();
        return store.table.first(limit).stream()
                .filter(entry -> !store.isExpired(entry))
                .map(entry -> new EntryInfo<>((K) entry.key, entry, store, engine.clock))
                .toList();
    }

    Store store() {
        return store;
    }

    @SuppressWarnings("unchecked")
    private @Nullable V value(@Nullable Object stored) {
        return (V) Nulls.unmask(stored);
    }

    private @Nullable V loaded(Object result) {
        return value(reads.loaded(result));
    }

    Reads reads() {
        return reads;
    }

    private void refreshIfDue(K key, Supplier<CompletableFuture<Object>> loader, Executor executor) {
        TrackedEntry stale = store.dueForRefresh(key);
        if (stale != null) {
            loads.refresh(stale, loader, executor);
        }
    }

    private static CompletableFuture<Object> call(Callable<?> loader) {
        try {
            return CompletableFuture.completedFuture(Fresh.of(loader.call()));
        } catch (Exception e) {
            return CompletableFuture.failedFuture(e);
        }
    }
}
