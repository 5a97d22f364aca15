package dev.keyspace;

import dev.keyspace.internal.advisor.Advisor;
import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.concurrent.Workers;
import dev.keyspace.internal.load.ClassPreloader;
import dev.keyspace.internal.load.Loads;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.settings.Checks;
import dev.keyspace.internal.store.BackgroundThreads;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Maintenance;
import dev.keyspace.internal.store.Store;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Named caches under one hard budget in bytes.
 *
 * <pre>{@code
 * try (Keyspace keyspace = Keyspace.builder()
 *         .settings(KeyspaceSettings.defaults().withMaxmemory(64 << 20))
 *         .build()) {
 *     KeyspaceCache<Long, String> names = keyspace.cache("names");
 *     names.put(1L, "one", Duration.ofMinutes(5));
 * }
 * }</pre>
 *
 * <p>After {@link #close}, every cache is empty and stays so: reads miss, writes are dropped without an error, and
 * loaders run but their results are not stored. Requests that are still running at shutdown therefore complete.
 */
public final class Keyspace implements AutoCloseable {
    /** Caches are never dropped, so names that come from users' input must not create them without end. */
    private static final int MAX_CACHES = 10_000;

    private static final int MAX_NAME_LENGTH = 1_000;
    private static final int REFRESH_THREADS = 8;
    private static final long CLOSE_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final Map<String, KeyspaceCache<?, ?>> caches = new ConcurrentHashMap<>();
    private final Function<String, CacheSettings> cacheSettings;
    private final List<Consumer<? super KeyspaceCache<?, ?>>> observers = new ArrayList<>();
    private final Deque<Runnable> closers = new ConcurrentLinkedDeque<>();
    private final Engine engine;
    private final Maintenance maintenance;
    private final BackgroundThreads background;
    private final LocalCache.Services services;
    private final Loads.Services loadServices;
    private final KeyspaceStats stats;
    private final @Nullable Advisor advisor;
    private final Object changing = new Object();
    private volatile KeyspaceSettings settings;

    Keyspace(KeyspaceBuilder builder) {
        ClassPreloader.once();
        Workers callbacks = new Workers("keyspace-listener", 1);
        Workers refreshers = new Workers("keyspace-refresh", REFRESH_THREADS);
        this.engine = builder.newEngine();
        this.cacheSettings = builder.settingsByName();
        this.services = builder.services(engine, callbacks);
        this.loadServices = builder.loadServices(engine, refreshers);
        this.settings = builder.settings;
        this.stats = new KeyspaceStats(engine);
        this.maintenance = new Maintenance(engine, new Maintenance.Chores(loadServices.awaited()::tidy, this::tidy));
        this.background = new BackgroundThreads(engine, maintenance);
        this.advisor = builder.advisor ? new Advisor(engine) : null;
        if (advisor != null) {
            engine.observe(advisor);
            advisor.restart(settings);
        }
        closers.addAll(
                List.of(engine::close, this::clearCaches, background::close, callbacks::close, refreshers::close));
        if (builder.backgroundThread) {
            background.start(builder.heapLimit);
        }
    }

    public static KeyspaceBuilder builder() {
        return new KeyspaceBuilder();
    }

    /**
     * The cache of this name, created if need be. Its types are not checked.
     *
     * @throws IllegalStateException if this would be more than 10,000 caches
     * @throws IllegalArgumentException if the name has more than 1,000 characters, or the cache's minmemory is above its maxmemory
     */
    @SuppressWarnings("unchecked")
    public <K, V> KeyspaceCache<K, V> cache(String name) {
        KeyspaceCache<?, ?> cache = caches.get(name);
        return (KeyspaceCache<K, V>) (cache != null ? cache : create(name));
    }

    /** The caches that exist now, in order of their names. */
    public List<KeyspaceCache<?, ?>> caches() {
        List<KeyspaceCache<?, ?>> sorted = new ArrayList<>(caches.values());
        sorted.sort(Comparator.comparing(KeyspaceCache::name));
        return Collections.unmodifiableList(sorted);
    }

    /** Calls {@code observer} once for each cache: now for those that exist, and later for each new one. */
    public void observeCaches(Consumer<? super KeyspaceCache<?, ?>> observer) {
        List<KeyspaceCache<?, ?>> existing;
        synchronized (observers) {
            observers.add(observer);
            existing = caches();
        }
        existing.forEach(observer);
    }

    public KeyspaceSettings settings() {
        return settings;
    }

    /**
     * Changes settings under load, all or none, and returns the new ones. A lower maxmemory is reached in the
     * background. {@code change} is called again if another change comes between.
     */
    public KeyspaceSettings reconfigure(UnaryOperator<KeyspaceSettings> change) {
        while (true) {
            KeyspaceSettings before = settings;
            KeyspaceSettings after = change.apply(before);
            synchronized (changing) {
                if (settings.equals(before)) {
                    apply(after);
                    settings = after;
                    background.wake();
                    return after;
                }
            }
        }
    }

    private void apply(KeyspaceSettings next) {
        engine.configure(next, Budget.limitOf(next.maxmemory()));
        if (advisor != null) {
            advisor.restart(next);
        }
    }

    /** What more or less memory would give, or empty unless {@link KeyspaceBuilder#advisor} was turned on. */
    public Optional<Advice> advice() {
        return advisor == null ? Optional.empty() : Optional.of(new Advice(advisor.estimate()));
    }

    public KeyspaceStats stats() {
        return stats;
    }

    /**
     * The snapshot file of the caches whose names {@code caches} accepts.
     *
     * @throws IllegalStateException if the keyspace has no codec
     */
    public Snapshot snapshot(Path file, Predicate<String> caches) {
        return new Snapshot(this, codec(), file, caches, System::currentTimeMillis);
    }

    private Codec codec() {
        Codec codec = services.codec();
        if (codec == null) {
            throw new IllegalStateException("Serialized caches and snapshots need KeyspaceBuilder.codec");
        }
        return codec;
    }

    /** Runs one background cycle on the calling thread. Tests that move a clock call this. */
    public void maintain() {
        maintenance.run(false);
        engine.sizeChecks().runIfDue(Runnable::run);
    }

    /** Empties all caches without telling the listeners, and ends the threads. Closing again does nothing. */
    @Override
    public void close() {
        for (Runnable closer = closers.poll(); closer != null; closer = closers.poll()) {
            closer.run();
        }
    }

    private void tidy(Store store) {
        KeyspaceCache<?, ?> cache = caches.get(store.name());
        if (cache != null) {
            cache.local().tidy();
        }
    }

    /** A key's {@code equals} may hold a lock for ever, so this waits only for as long as the clearing gets on. */
    private void clearCaches() {
        Thread clearing = Workers.daemons("keyspace-close")
                .newThread(() -> caches.values().forEach(KeyspaceCache::clear));
        clearing.start();
        boolean interrupted = Thread.interrupted();
        long used = stats.usedMemory();
        while (!Workers.join(clearing, CLOSE_PATIENCE_NANOS) && stats.usedMemory() < used) {
            used = stats.usedMemory();
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** Lets an audit see the engine at rest. */
    void stopBackgroundThread() {
        background.close();
    }

    Engine engine() {
        return engine;
    }

    private KeyspaceCache<?, ?> create(String name) {
        Checks.require(
                name.length() <= MAX_NAME_LENGTH, "A cache name", "at most 1,000 characters long", Text.quote(name));
        CacheSettings chosen = cacheSettings.apply(name);
        Checks.require(
                chosen.minmemory() <= Budget.limitOf(chosen.maxmemory()),
                "The minmemory of cache " + Text.quote(name),
                "at most its maxmemory of " + chosen.maxmemory() + " bytes",
                chosen.minmemory());
        if (chosen.serialized()) {
            codec();
        }
        KeyspaceCache<?, ?> cache;
        List<Consumer<? super KeyspaceCache<?, ?>>> toTell;
        synchronized (observers) {
            cache = caches.get(name);
            if (cache != null) {
                return cache;
            }
            if (caches.size() >= MAX_CACHES) {
                throw new IllegalStateException("Cannot create cache " + Text.quote(name) + ": there are " + MAX_CACHES
                        + " caches already. Put the varying part of a name, such as a tenant, into the key instead.");
            }
            LocalCache local = new LocalCache(name, chosen, services);
            cache = new KeyspaceCache<>(local, new Loads(local, loadServices), engine);
            caches.put(name, cache);
            toTell = List.copyOf(observers);
        }
        for (Consumer<? super KeyspaceCache<?, ?>> observer : toTell) {
            observer.accept(cache);
        }
        return cache;
    }
}
