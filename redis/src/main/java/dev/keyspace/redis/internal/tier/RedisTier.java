package dev.keyspace.redis.internal.tier;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Codec;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.redis.internal.format.Escapes;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.LinkSupervisor;
import dev.keyspace.redis.internal.link.RefusedCommands;
import dev.keyspace.redis.internal.link.TierClient;
import dev.keyspace.redis.internal.link.Waits;
import dev.keyspace.spring.internal.spi.EndpointSection;
import dev.keyspace.spring.internal.spi.KeyClasses;
import dev.keyspace.spring.internal.spi.RemoteTier;
import dev.keyspace.spring.internal.spi.SharedTier;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;

/** The shared caches of one application context, and their link to Redis from start-up to shutdown. */
public final class RedisTier
        implements SharedTier,
                SmartLifecycle,
                DisposableBean,
                EndpointSection,
                LinkSupervisor.Listener,
                ApplicationListener<ContextClosedEvent> {
    /** Start-up waits this long for Redis at most, and shutdown for changes that are still queued. */
    private static final Duration PATIENCE = Duration.ofSeconds(3);

    private final TierSettings settings;
    final LongAdder unreadableMessages = new LongAdder();
    final LongAdder flushes = new LongAdder();

    private final Map<String, SharedCache> caches = new ConcurrentHashMap<>();
    private final List<Consumer<SharedCache>> observers = new CopyOnWriteArrayList<>();
    /** It grows on demand: the methods that run here may block, even on one another. */
    private final ExecutorService callbacks =
            Executors.newCachedThreadPool(Internals.daemons("keyspace-redis-callback"));

    private final Warnings warnings = new Warnings();
    private final Warnings stopped = new Warnings();
    final TagTokens tokens;
    final TagOutbox tagOutbox;
    private final RefusedCommands refusedCommands = new RefusedCommands();
    private final ApplicationContext context;
    private volatile boolean closing;

    /** Whether Redis's data has ever gone back, which also concerns the caches that are made later. */
    private volatile boolean wentBack;

    /** Whether the other nodes, which may not have noticed that, are still to be told. */
    private volatile boolean othersUntold;

    private volatile @Nullable LinkSupervisor supervisor;
    private @Nullable KeyFormat keys;
    private @Nullable Codec codec;

    public RedisTier(TierSettings settings, ApplicationContext context) {
        this.context = context;
        this.settings = settings;
        this.tokens = new TagTokens(settings.tagPrefix());
        this.tagOutbox = new TagOutbox(this, tokens);
    }

    @Override
    public void attach(KeyClasses allowed, @Nullable Codec valueCodec) {
        keys = new KeyFormat(allowed);
        codec = valueCodec;
        start();
    }

    @Override
    public RemoteTier share(KeyspaceCache<Object, Object> local, boolean withValues) {
        RedisCacheClient remote = new RedisCacheClient(
                this,
                local.name(),
                local.settings(),
                settings,
                requireNonNull(keys),
                withValues ? requireNonNull(codec) : null);
        SharedCache shared = new SharedCache(local, remote, settings);
        caches.put(local.name(), shared);
        if (wentBack) {
            shared.clearQuietly(Outbox.Cause.POSSIBLY_STALE);
        }
        observers.forEach(observer -> observer.accept(shared));
        return shared;
    }

    /** The eviction is queued first, so that a miss which follows the local one does not read the old value in Redis. */
    @Override
    public void evictTags(List<String> tags, Runnable here, boolean reactive) {
        CompletableFuture<?> sent = tagOutbox.add(tags);
        try {
            here.run();
        } finally {
            tagOutbox.send();
        }
        Link link = link();
        if (link != null && !link.isSlow() && SharedCache.mayWait(reactive)) {
            Waits.quietly(sent, settings.timeout().multipliedBy(2));
        }
        warnIfStopped();
    }

    void clearAll() {
        caches.values().forEach(shared -> shared.clear(true));
    }

    void hideAllValues() {
        caches.values().stream()
                .filter(shared -> shared.remote().holdsValues())
                .forEach(shared -> shared.clearQuietly(Outbox.Cause.UNREMOVABLE));
    }

    void warnIfStopped() {
        if (supervisor == null) {
            stopped.warn(
                    () ->
                            "A shared cache was changed after the link to Redis was shut down. Other nodes may serve the old value until its TTL.",
                    null);
        }
    }

    /** A cache that is being added just then may be shown twice. */
    void observeCaches(Consumer<SharedCache> observer) {
        observers.add(observer);
        caches.values().forEach(observer);
    }

    @Nullable
    Link link() {
        LinkSupervisor current = supervisor;
        return current == null ? null : current.link();
    }

    /** False while the tier is stopped. */
    boolean supervisorSays(Predicate<LinkSupervisor> condition) {
        LinkSupervisor current = supervisor;
        return current != null && condition.test(current);
    }

    void inBackground(Runnable task) {
        try {
            callbacks.execute(task);
        } catch (RejectedExecutionException closed) {
            Internals.daemons("keyspace-redis-callback").newThread(task).start();
        }
    }

    @Override
    public void onMessage(Message message) {
        if (message.kind() == Message.Kind.TAGS) {
            onTags(message);
            return;
        }
        SharedCache shared = caches.get(message.cache());
        if (shared != null && message.kind() != Message.Kind.BEAT) {
            shared.onMessage(message);
        }
    }

    private void onTags(Message message) {
        try {
            List<String> tags = message.keys().stream().map(Escapes::unescape).toList();
            tokens.learn(message.cache());
            caches.values().stream().findAny().ifPresent(any -> any.access().evictTags(tags, caches::containsKey));
        } catch (RuntimeException unreadable) {
            onUnreadableMessage(unreadable);
            onPossibleStaleness();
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
    public void onPossibleStaleness() {
        caches.values().forEach(SharedCache::onPossibleStaleness);
        flushes.increment();
    }

    @Override
    public void onDataGoneBack() {
        wentBack = true;
        caches.values().forEach(shared -> shared.clearQuietly(Outbox.Cause.POSSIBLY_STALE));
        othersUntold = true;
    }

    @Override
    public void onHeartbeat(Link link) {
        if (othersUntold
                && caches.values().stream().noneMatch(shared -> shared.outbox().isClearing())) {
            othersUntold = false;
            link.skipNumber();
        }
        tagOutbox.send();
        caches.values().forEach(shared -> shared.onHeartbeat(link));
    }

    @Override
    public void start() {
        if (supervisor == null) {
            LinkSupervisor started = new LinkSupervisor(
                    new TierClient(settings.connections()), settings.supervision(), refusedCommands, this);
            supervisor = started;
            Waits.quietly(started.start(), PATIENCE);
        }
    }

    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        closing |= event.getApplicationContext() == context;
    }

    /** A context that is closing still has tasks to finish and beans to destroy, so then the link stays until {@link #destroy}. */
    @Override
    public void stop() {
        if (closing) {
            ShutdownOrder.putAfterUsers(this, context);
        } else {
            disconnect();
        }
    }

    private void disconnect() {
        LinkSupervisor running = supervisor;
        if (running != null) {
            Waits.quietly(
                    CompletableFuture.allOf(Stream.<CompletableFuture<?>>concat(
                                    caches.values().stream()
                                            .map(shared -> shared.outbox().flushed()),
                                    Stream.ofNullable(link()).map(connected -> tagOutbox.flushed()))
                            .toArray(CompletableFuture<?>[]::new)),
                    PATIENCE);
            supervisor = null;
            running.close();
            long lost = pending(false);
            if (lost > 0) {
                Warnings.LOG.log(
                        Level.WARNING,
                        lost + " evictions did not reach Redis, so stale values may stay until their TTL");
            }
        }
    }

    @Override
    public boolean isRunning() {
        return supervisor != null;
    }

    /** Stops after the web server. */
    @Override
    public int getPhase() {
        return 1;
    }

    @Override
    public void destroy() {
        disconnect();
        callbacks.shutdown();
    }

    long pending() {
        return pending(true);
    }

    private long pending(boolean sweeps) {
        return tagOutbox.size()
                + caches.values().stream()
                        .mapToLong(shared -> shared.outbox().size(sweeps))
                        .sum();
    }

    @Override
    public String name() {
        return "redis";
    }

    @Override
    public Map<String, Object> describe() {
        Map<String, Object> state = new LinkedHashMap<>();
        state.put("state", link() == null ? "disconnected" : "connected");
        LinkSupervisor current = supervisor;
        if (current != null && current.link() == null) {
            state.put("reason", current.whyDown());
        }
        Link link = link();
        state.put("slow", link != null && link.isSlow());
        state.put("refused", refusedCommands.describe());
        state.put("prefix", settings.prefix());
        state.put("timeout_ms", settings.timeout().toMillis());
        state.put("local_ttl_ms", settings.localTtl().toMillis());
        state.put("pending_changes", pending());
        state.put("hits", total(TierCounter.HITS));
        state.put("misses", total(TierCounter.MISSES));
        state.put(
                "errors",
                unreadableMessages.sum()
                        + total(TierCounter.FAILED_COMMANDS)
                        + total(TierCounter.UNREADABLE)
                        + total(TierCounter.UNENCODABLE));
        state.put("invalidations_sent", total(TierCounter.SENT));
        state.put("invalidations_received", total(TierCounter.RECEIVED));
        state.put("local_flushes", flushes.sum());
        Map<String, String> modes = new TreeMap<>();
        caches.forEach((name, shared) -> modes.put(name, shared.remote().holdsValues() ? "values" : "invalidate"));
        state.put("caches", modes);
        return state;
    }

    private long total(TierCounter count) {
        return caches.values().stream()
                .mapToLong(shared -> shared.remote().count(count).sum())
                .sum();
    }
}
