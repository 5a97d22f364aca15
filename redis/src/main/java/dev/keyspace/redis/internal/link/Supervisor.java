package dev.keyspace.redis.internal.link;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.redis.internal.format.Message;
import io.lettuce.core.AbstractRedisClient;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a {@link Link} that can be trusted, or none.
 *
 * <p>Pub/sub loses messages without a word. So each node publishes a heartbeat every second, and drops its local copies
 * whenever it may have missed something: when its link ends or begins, when its own heartbeat stays away for three
 * seconds, when another node's numbers have a gap, and when Redis has lost its data. One thread does all of this and
 * applies the messages.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Tasks and callbacks here handle their own failures.
public final class Supervisor implements AutoCloseable {
    private static final Log LOG = LogFactory.getLog("dev.keyspace.redis");
    private static final long BEAT_MILLIS = 1_000;
    private static final long SILENCE_NANOS = TimeUnit.SECONDS.toNanos(3);

    private final Supplier<AbstractRedisClient> client;
    private final Settings settings;
    private final Listener listener;
    private final Senders senders = new Senders();
    private final CompletableFuture<Void> firstAttempt = new CompletableFuture<>();
    private final AtomicReference<@Nullable Link> link = new AtomicReference<>();
    private final ScheduledExecutorService thread;
    private volatile long heardSelfAt;
    private final AtomicBoolean doubtOwed = new AtomicBoolean();
    private String servers = "";
    private String epoch = "";
    private boolean reportedDown;

    /** The names in Redis, and the time limit of a command. */
    public record Settings(String channel, String epochKey, Duration timeout) {}

    /** Called on the supervisor's thread. */
    public interface Listener {
        /** Throws an unchecked exception if it cannot read a key. */
        void onMessage(Message message);

        void onUnreadableMessage(RuntimeException cause);

        /** Local copies may be stale. */
        void onDoubt();

        /** Redis has restarted or failed over, and may hold values again that had been removed. */
        void onOtherServer();

        void onConnected();
    }

    public Supervisor(Supplier<AbstractRedisClient> client, Settings settings, Listener listener) {
        this.client = client;
        this.settings = settings;
        this.listener = listener;
        this.thread = new ScheduledThreadPoolExecutor(
                1, Internals.daemons("keyspace-redis"), new ThreadPoolExecutor.DiscardPolicy());
    }

    /** Starts, and returns a future that completes when the first attempt to connect has ended either way. */
    public CompletableFuture<Void> start() {
        thread.scheduleWithFixedDelay(this::check, 0, BEAT_MILLIS, TimeUnit.MILLISECONDS);
        return firstAttempt;
    }

    public @Nullable Link link() {
        return link.get();
    }

    /** Gives up a link at once, so that no caller waits for it any more. Any thread may call this. */
    public void distrust(Link failed, String reason) {
        if (link.compareAndSet(failed, null)) {
            doubtOwed.set(true);
            failed.close();
            thread.execute(() -> {
                if (link.get() == null) {
                    reportDown(reason);
                }
                settleDoubt();
            });
        }
    }

    private void check() {
        try {
            Link current = link.get();
            if (current == null) {
                connect();
            } else if (System.nanoTime() - heardSelfAt > SILENCE_NANOS) {
                distrust(current, "it has been silent for three seconds");
            } else {
                beat(current);
            }
        } catch (Throwable failure) {
            reportDown(String.valueOf(org.springframework.core.NestedExceptionUtils.getMostSpecificCause(failure)));
        } finally {
            firstAttempt.complete(null);
        }
    }

    private void beat(Link current) {
        senders.forgetSilentOnes();
        current.publish(Message.Kind.BEAT, "", List.of());
        current.epoch(settings.epochKey)
                .thenAcceptAsync(
                        mark -> {
                            if (link.get() == current && !mark.equals(epoch)) {
                                LOG.warn("Redis has lost its data, so the local copies of shared caches are dropped");
                                epoch = mark;
                                listener.onDoubt();
                            }
                        },
                        thread);
    }

    private void connect() throws Exception {
        // First, because connecting may take long.
        settleDoubt();
        Link fresh = new Link(client.get(), settings.channel, settings.timeout);
        AtomicBoolean ended = new AtomicBoolean();
        try {
            epoch = fresh.subscribe(message -> receive(fresh, message), () -> {
                        ended.set(true);
                        distrust(fresh, "the connection was closed");
                    })
                    .thenCompose(subscribed -> fresh.epoch(settings.epochKey))
                    .get(SILENCE_NANOS, TimeUnit.NANOSECONDS);
            String now = fresh.servers().get(SILENCE_NANOS, TimeUnit.NANOSECONDS);
            if (!servers.isEmpty() && !now.equals(servers)) {
                listener.onOtherServer();
            }
            servers = now;
        } catch (Exception e) {
            fresh.close();
            throw e;
        }
        heardSelfAt = System.nanoTime();
        listener.onDoubt();
        link.set(fresh);
        if (ended.get() || thread.isShutdown()) {
            distrust(fresh, "the connection was closed");
            return;
        }
        LOG.info("Shared caches are connected to Redis, on channel " + settings.channel);
        reportedDown = false;
        listener.onConnected();
        beat(fresh);
    }

    private void receive(Link from, byte[] bytes) {
        try {
            Message message = Message.decode(bytes);
            if (message.sender().equals(from.id)) {
                heardSelfAt = System.nanoTime();
            } else {
                thread.execute(() -> apply(message));
            }
        } catch (RuntimeException unreadable) {
            thread.execute(() -> {
                listener.onUnreadableMessage(unreadable);
                listener.onDoubt();
            });
        }
    }

    private void apply(Message message) {
        if (senders.showsGap(message)) {
            listener.onDoubt();
        }
        listener.onMessage(message);
    }

    private void settleDoubt() {
        if (doubtOwed.getAndSet(false)) {
            listener.onDoubt();
        }
    }

    private void reportDown(String reason) {
        if (!reportedDown && !thread.isShutdown()) {
            reportedDown = true;
            LOG.warn("Shared caches work locally until Redis answers again: " + Text.line(reason));
        }
    }

    @Override
    public void close() {
        thread.shutdownNow();
        Link last = link.getAndSet(null);
        if (last != null) {
            last.close();
        }
    }
}
