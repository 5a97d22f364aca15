package dev.keyspace.redis.internal.tier;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Codec;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.engine.Workers;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Supervisor;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.config.Sharing;
import dev.keyspace.spring.internal.endpoint.Section;
import dev.keyspace.spring.internal.wiring.SharedTier;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.cache.Cache;
import org.springframework.context.SmartLifecycle;

/** The shared caches of one application context, and their link to Redis from start-up to shutdown. */
public final class RedisTier implements SharedTier, SmartLifecycle, DisposableBean, Section, Supervisor.Listener {
    /** Start-up waits this long for Redis at most, and shutdown for changes that are still queued. */
    private static final Duration PATIENCE = Duration.ofSeconds(3);

    final TierSettings settings;
    final LongAdder unreadableMessages = new LongAdder();
    final LongAdder flushes = new LongAdder();

    private final Map<String, SharedStore> stores = new ConcurrentHashMap<>();
    private final List<Consumer<SharedStore>> observers = new CopyOnWriteArrayList<>();
    /** It grows on demand: the methods that run here may block, even on one another. */
    private final ExecutorService callbacks = Executors.newCachedThreadPool(Workers.daemons("keyspace-redis-callback"));

    private final Warnings warnings = newWarnings();
    private volatile @Nullable Supervisor supervisor;
    private @Nullable KeyFormat keys;
    private @Nullable Codec codec;

    public RedisTier(TierSettings settings) {
        this.settings = settings;
    }

    static Warnings newWarnings() {
        return new Warnings(new Clock(System::nanoTime, false));
    }

    /** Waits, but gives up in silence: whatever is unfinished stays queued. */
    static boolean await(CompletableFuture<?> work, Duration longest) {
        try {
            work.get(longest.toNanos(), TimeUnit.NANOSECONDS);
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } catch (ExecutionException | TimeoutException e) {
            return false;
        }
    }

    @Override
    public void attach(AllowedClasses allowed, @Nullable Codec valueCodec) {
        keys = new KeyFormat(allowed);
        codec = valueCodec;
        start();
    }

    @Override
    public Cache share(KeyspaceCache<Object, Object> local, Sharing sharing) {
        Remote remote = new Remote(
                this, local.name(), requireNonNull(keys), sharing == Sharing.VALUES ? requireNonNull(codec) : null);
        SharedStore store = new SharedStore(local, remote, settings.localTtl());
        stores.put(local.name(), store);
        observers.forEach(observer -> observer.accept(store));
        return new SharedCache(store, this);
    }

    /** A store that is being added just then may be shown twice. */
    void observeStores(Consumer<SharedStore> observer) {
        observers.add(observer);
        stores.values().forEach(observer);
    }

    @Nullable
    Link link() {
        Supervisor current = supervisor;
        return current == null ? null : current.link();
    }

    void distrust(Link link, String reason) {
        Supervisor current = supervisor;
        if (current != null) {
            current.distrust(link, reason);
        }
    }

    void continueCall(Runnable rest) {
        try {
            callbacks.execute(rest);
        } catch (RejectedExecutionException closed) {
            ForkJoinPool.commonPool().execute(rest);
        }
    }

    @Override
    public void onMessage(Message message) {
        SharedStore store = stores.get(message.cache());
        if (store != null && message.kind() != Message.Kind.BEAT) {
            store.onMessage(message);
        }
    }

    @Override
    public void onUnreadableMessage(RuntimeException cause) {
        unreadableMessages.increment();
        warnings.warn(
                () -> "A message from Redis is unreadable, so local copies are dropped: " + Text.line(cause.toString()),
                null);
    }

    @Override
    public void onDoubt() {
        for (SharedStore store : stores.values()) {
            store.outbox.forgetValues();
            store.dropAll();
        }
        flushes.increment();
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Nobody waits for these.
    public void onOtherServer() {
        for (SharedStore store : stores.values()) {
            if (store.remote.holdsValues) {
                store.outbox.clear();
            }
        }
    }

    @Override
    public void onConnected() {
        stores.values().forEach(store -> store.outbox.send());
    }

    @Override
    public void start() {
        if (supervisor == null) {
            Supervisor started =
                    new Supervisor(settings.connections()::getRequiredNativeClient, settings.supervision(), this);
            supervisor = started;
            await(started.start(), PATIENCE);
        }
    }

    @Override
    public void stop() {
        Supervisor running = supervisor;
        if (running != null) {
            await(
                    CompletableFuture.allOf(stores.values().stream()
                            .map(store -> store.outbox.flushed())
                            .toArray(CompletableFuture<?>[]::new)),
                    PATIENCE);
            supervisor = null;
            running.close();
            if (pending() > 0) {
                Warnings.LOG.log(
                        Level.WARNING,
                        pending() + " evictions did not reach Redis, so stale values may stay until their TTL");
            }
        }
    }

    @Override
    public boolean isRunning() {
        return supervisor != null;
    }

    /** Stops after the web server, and before the connection factory at phase 0. */
    @Override
    public int getPhase() {
        return 1;
    }

    @Override
    public void destroy() {
        stop();
        callbacks.shutdown();
    }

    long pending() {
        return sum(store -> store.outbox.size());
    }

    @Override
    public String name() {
        return "redis";
    }

    @Override
    public Map<String, Object> describe() {
        Map<String, Object> state = new LinkedHashMap<>();
        state.put("state", link() == null ? "disconnected" : "connected");
        state.put("prefix", settings.prefix());
        state.put("timeout_ms", settings.timeout().toMillis());
        state.put("local_ttl_ms", settings.localTtl().toMillis());
        state.put("pending_changes", pending());
        state.put("hits", sum(store -> store.remote.stats.hits.sum()));
        state.put("misses", sum(store -> store.remote.stats.misses.sum()));
        state.put("errors", unreadableMessages.sum() + sum(store -> store.remote.stats.errors()));
        state.put("invalidations_sent", sum(store -> store.remote.stats.sent.sum()));
        state.put("invalidations_received", sum(store -> store.remote.stats.received.sum()));
        state.put("local_flushes", flushes.sum());
        Map<String, String> caches = new TreeMap<>();
        stores.forEach((name, store) ->
                caches.put(name, (store.remote.holdsValues ? Sharing.VALUES : Sharing.INVALIDATE).toString()));
        state.put("caches", caches);
        return state;
    }

    private long sum(ToLongFunction<SharedStore> figure) {
        return stores.values().stream().mapToLong(figure).sum();
    }
}
