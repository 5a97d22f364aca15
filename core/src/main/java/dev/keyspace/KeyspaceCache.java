package dev.keyspace;

import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.load.Loads;
import dev.keyspace.internal.settings.Checks;
import dev.keyspace.internal.spi.CacheFacade;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One named cache of a {@link Keyspace}. It is thread-safe, and reads never wait.
 *
 * <p>Keys must not be null and must not change while cached. Null is a value like any other unless the settings say
 * otherwise. No operation sees an entry whose deadline has passed, except under stale-if-error and right after the whole
 * process has stood still for more than about four seconds: a thread that was busy reading this cache can then get up to
 * 31 expired values. A write that does not fit is <em>refused</em>: it is counted, the key's old value is removed,
 * and it returns false or throws {@link WriteRefusedException}.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
@SuppressWarnings("unchecked") // The types of keys and values are the caller's word.
public final class KeyspaceCache<K, V> extends CacheFacade {
    private final LocalCache local;
    private final Loads loads;
    private final Store store;
    private final Engine engine;
    private final CacheStats stats;

    KeyspaceCache(LocalCache local, Loads loads, Engine engine) {
        super(local, loads);
        this.loads = loads;
        this.local = local;
        this.store = local.store();
        this.engine = engine;
        this.stats = new CacheStats(local, loads);
    }

    public String name() {
        return store.name();
    }

    public CacheSettings settings() {
        CacheSettings initial = store.settings();
        boolean enabled = store.isEnabled();
        return initial.enabled() == enabled ? initial : initial.withEnabled(enabled);
    }

    /**
     * Switches this cache on or off. While it is off, every read misses, every caller runs its own loader, and nothing is
     * stored. Switching off empties the cache before it returns, and the loads that are running are not stored.
     */
    public void setEnabled(boolean enabled) {
        local.setEnabled(enabled);
    }

    public CacheStats stats() {
        return stats;
    }

    /** The value, or null if it is absent or a cached null. */
    public @Nullable V get(K key) {
        return (V) local.getByHand(key, null);
    }

    /** The value, which may be a cached null, or {@code absent} if there is none. */
    public @Nullable V getOrDefault(K key, @Nullable V absent) {
        return (V) local.getByHand(key, absent);
    }

    /**
     * The value, loaded on the calling thread if it is absent. Callers of the same key wait for that one load; no lock
     * is held meanwhile. If the key is written or removed during the load, its callers get the loaded value but it is
     * not stored.
     *
     * @throws ExecutionException with the exception that the loader threw as its cause
     * @throws IllegalStateException if the load would have to wait for itself
     * @throws java.util.concurrent.CancellationException if the thread is interrupted while it waits; it stays
     *     interrupted
     */
    public @Nullable V get(K key, Callable<? extends @Nullable V> loader) throws ExecutionException {
        return (V) loads.get(key, loader);
    }

    /**
     * Like {@link #get(Object, Callable)}, but it never blocks. Each caller gets a future of its own, which it may
     * cancel. An exception that {@code loader} throws, as opposed to a future that fails, is thrown from here.
     */
    public CompletableFuture<@Nullable V> getAsync(
            K key, Supplier<? extends CompletableFuture<? extends @Nullable V>> loader) {
        return (CompletableFuture<@Nullable V>) loads.getAsync(key, loader);
    }

    /**
     * The values of several keys, in their order. The loader is called on this thread with those that are absent or
     * due for a refresh and that no other caller is loading, or not at all. A key that it leaves out is not cached, and
     * is left out of the result, as is a cached null.
     *
     * @throws ExecutionException with the exception that this loader threw, or one that this call waited for, as its cause
     */
    public Map<K, V> getAll(
            Iterable<? extends K> keys, Function<? super Set<K>, ? extends Map<? extends K, ? extends V>> loader)
            throws ExecutionException {
        return (Map<K, V>) loads.getAll(keys, missing -> loader.apply((Set<K>) missing));
    }

    /** Whether the key has a value. It does not count as a use. */
    public boolean containsKey(K key) {
        return store.find(key) != null;
    }

    /** Stores a value with a new life, and returns whether it was stored. */
    public boolean put(K key, @Nullable V value) {
        return local.write(Write.put(key, value));
    }

    /** Stores a value with its own TTL, where zero is none. Jitter does not apply; max-idle does. */
    public boolean put(K key, @Nullable V value, Duration ttl) {
        return local.write(Write.put(key, value).withLife(Clock.toMillis(Checks.notNegative("ttl", ttl))));
    }

    /** Stores a value with the deadline and the tags of the present one, or with a new life if there is none. */
    public boolean putKeepingTtl(K key, @Nullable V value) {
        return local.write(Write.put(key, value).withLife(Write.REMAINING));
    }

    /** Stores a value unless the key has one. Returns that one, which may be a cached null, or else {@code absent}. */
    public @Nullable V putIfAbsent(K key, @Nullable V value, @Nullable V absent) {
        return (V) local.putIfAbsent(Write.put(key, value), absent);
    }

    /** Stores a value unless the key has one, and returns that one or null. */
    public @Nullable V putIfAbsent(K key, @Nullable V value) {
        return putIfAbsent(key, value, null);
    }

    /** Removes a key, and returns whether it had a value. */
    public boolean remove(K key) {
        return local.remove(key);
    }

    /**
     * Removes the entries that match, and returns how many. Entries written meanwhile may be missed. The loads that are
     * in flight have no value to test yet, so none of them is stored.
     */
    public long removeIf(BiPredicate<? super K, ? super @Nullable V> filter) {
        return local.removeIf((key, value) -> filter.test((K) key, (V) value));
    }

    /** Removes all entries, and returns how many. */
    public long clear() {
        return local.clear();
    }

    /**
     * Gives an entry a new life from now; one of zero or less removes it. Returns false if the key has no value, or if
     * the few bytes for a deadline were refused, which leaves the entry as it was.
     */
    public boolean expire(K key, Duration ttl) {
        return (ttl.isZero() || ttl.isNegative()) ? remove(key) : local.retime(key, Clock.toMillis(ttl));
    }

    /** Like {@link #expire}, for the time from now until {@code deadline}. Later changes of the system time do not move it. */
    public boolean expireAt(K key, Instant deadline) {
        return expire(key, Duration.between(Instant.now(), deadline));
    }

    /** Takes an entry's TTL away, and returns whether the key has a value. Like {@link #expire}, it restarts max-idle. */
    public boolean persist(K key) {
        return local.retime(key, 0);
    }

    /** The time left until an entry expires, or empty if it is absent or has no deadline. */
    public Optional<Duration> ttl(K key) {
        return inspect(key).flatMap(EntryInfo::ttl);
    }

    /** The life that a put would give this value now, with the {@link TtlFunction} and jitter; empty for no deadline. */
    public Optional<Duration> ttlFor(K key, @Nullable V value) {
        long life = local.life(key, value);
        return Clock.deadline(0, life) == Clock.NEVER ? Optional.empty() : Optional.of(Duration.ofMillis(life));
    }

    /** An entry's size, TTL, idle time and frequency. It does not count as a use. */
    public Optional<EntryInfo<K>> inspect(K key) {
        engine.accessClock().catchUp();
        return Optional.ofNullable(store.find(key)).map(entry -> new EntryInfo<>(key, entry, store, engine.clock()));
    }

    /** Visits each entry that is present throughout, and no key twice. It does not count as a use, and holds no lock. */
    public void scan(BiConsumer<? super K, ? super @Nullable V> action) {
        store.forEach((entry, stored) -> {
            Lookup.Hit found = local.read(entry.key(), stored);
            if (found != null) {
                action.accept((K) entry.key(), (V) found.value());
            }
        });
    }

    /** Inspects up to {@code limit} entries that were not chosen by any property of theirs. It does not count as a use. */
    public List<EntryInfo<K>> sample(int limit) {
        engine.accessClock().catchUp();
        return store.table().first(limit).stream()
                .filter(entry -> !store.isExpired(entry))
                .map(entry -> new EntryInfo<>((K) entry.key(), entry, store, engine.clock()))
                .toList();
    }

    Store store() {
        return store;
    }

    LocalCache local() {
        return local;
    }
}
