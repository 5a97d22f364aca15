package dev.keyspace.redis.internal.link;

import dev.keyspace.internal.spi.Internals;
import dev.keyspace.redis.internal.format.Message;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a {@link Link} that can be trusted, or none.
 *
 * <p>Pub/sub loses messages silently. So each node publishes a heartbeat every second, and drops its local copies
 * whenever it may have missed something: when its link ends or begins, when its own heartbeat stays away for three
 * seconds, when another node's numbers have a gap, and when Redis has lost its data. With each heartbeat it also raises
 * its {@link RisingCounter} and asks the primaries who they are, since a failover need not close any connection.
 * One thread does that, and another applies
 * the messages.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Tasks and callbacks here handle their own failures.
public final class LinkSupervisor implements AutoCloseable {
    static final Log LOG = LogFactory.getLog("dev.keyspace.redis");

    static final Duration LONGEST_SILENCE = Duration.ofSeconds(30);

    private static final long HEARTBEAT_MILLIS = 1_000;
    private static final Duration SILENCE = Duration.ofSeconds(3);
    private static final int HEARTBEATS_PER_REFRESH = 30;
    /** A new link has heard from every other node after this long. */
    private static final long INTRODUCTIONS_NANOS = TimeUnit.MILLISECONDS.toNanos(2 * HEARTBEAT_MILLIS);

    private static final long REMEMBERED_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final TierClient client;
    private final Settings settings;
    private final RefusedCommands refusedCommands;
    private final Listener listener;
    private final RisingCounter counter;
    private final ServerHistory history = new ServerHistory();
    private final MessageGaps gaps = new MessageGaps();
    private final CompletableFuture<Void> firstAttempt = new CompletableFuture<>();
    private final AtomicReference<@Nullable Link> link = new AtomicReference<>();
    private final ScheduledExecutorService watching = thread("keyspace-redis");
    private final ScheduledExecutorService applying = thread("keyspace-redis-messages");
    private volatile CompletableFuture<?> closing = CompletableFuture.completedFuture(null);
    private volatile long heardSelfAt;
    private volatile long connectedAt;
    private volatile long oldPeersUntil = System.nanoTime();
    private volatile String whyDown = "";
    /** How much longer this node's own heartbeat may take, since it waits behind large values. */
    private volatile long graceNanos;

    private int heartbeats;

    /** The names in Redis, and how long a caller waits for a reply. */
    public record Settings(String channel, String counterPrefix, Duration timeout) {}

    /** Called on the supervisor's two threads, where it may send commands but should not wait for them. */
    public interface Listener {
        void onMessage(Message message);

        void onUnreadableMessage(RuntimeException cause);

        /** Local copies may be stale. */
        void onPossibleStaleness();

        /** Redis may hold values again that had been removed, and the servers' ids do not show it. */
        void onDataGoneBack();

        /** Called when a link begins, and then every second. */
        void onHeartbeat(Link link);
    }

    /** Takes over the client. */
    public LinkSupervisor(TierClient client, Settings settings, RefusedCommands refusedCommands, Listener listener) {
        this.client = client;
        this.settings = settings;
        this.refusedCommands = refusedCommands;
        this.listener = listener;
        this.counter = new RisingCounter(settings.counterPrefix);
    }

    private static ScheduledExecutorService thread(String name) {
        return new ScheduledThreadPoolExecutor(1, Internals.daemons(name), new ThreadPoolExecutor.DiscardPolicy());
    }

    /** Starts, and returns a future that completes when the first attempt to connect has ended either way. */
    public CompletableFuture<Void> start() {
        watching.scheduleWithFixedDelay(this::check, 0, HEARTBEAT_MILLIS, TimeUnit.MILLISECONDS);
        applying.scheduleWithFixedDelay(this::listen, 0, HEARTBEAT_MILLIS, TimeUnit.MILLISECONDS);
        return firstAttempt;
    }

    public @Nullable Link link() {
        return link.get();
    }

    /** Why there is no link. */
    public String whyDown() {
        return whyDown;
    }

    /** Whether a node of the first release may be running. It knows no generations, and reads whatever Redis holds. */
    public boolean mayHaveOldPeers() {
        return System.nanoTime() - connectedAt < INTRODUCTIONS_NANOS || hasHeardOldPeers();
    }

    /** Whether such a node is known to be running. */
    public boolean hasHeardOldPeers() {
        return System.nanoTime() - oldPeersUntil < 0;
    }

    /** Gives up a link at once, so that no caller waits for it any more. Any thread may call this. */
    private void giveUp(Link failed, String reason) {
        if (link.compareAndSet(failed, null)) {
            applying.execute(() -> {
                closing = failed.close();
                if (link.get() == null) {
                    reportDown(reason);
                }
                listener.onPossibleStaleness();
            });
        }
    }

    /** Sends the heartbeat. It does not run on the thread that sends INFO, because that one may have to wait. */
    private void listen() {
        Link current = link.get();
        gaps.forgetSilentOnes();
        if (current == null) {
            return;
        }
        graceNanos = Math.max(graceNanos, current.backlog().toNanos());
        if (System.nanoTime() - heardSelfAt > SILENCE.toNanos() + graceNanos) {
            giveUp(current, "it has been silent for three seconds");
        } else {
            current.publish(Message.Kind.BEAT, "", List.of());
        }
    }

    private void check() {
        try {
            Link current = link.get();
            if (current == null) {
                connect();
            } else {
                watch(current);
            }
        } catch (Throwable failure) {
            reportDown(FailureKind.reason(failure));
        } finally {
            firstAttempt.complete(null);
        }
    }

    private void watch(Link current) {
        CompletableFuture<?> counted = counter.raise(current);
        ServerInfo info = ServerInfo.of(current);
        if (!info.whole() && !current.isClusterClient()) {
            // One server that is slow to answer is still the same server, and the heartbeat tells if it has stalled.
            listener.onHeartbeat(current);
            return;
        }
        if (!info.whole() || ++heartbeats % HEARTBEATS_PER_REFRESH == 0) {
            client.refreshShards();
        }
        if (info.demoted()) {
            giveUp(current, "the server has become a replica");
            return;
        }
        Waits.quietly(counted, current.patience());
        if (link.get() == current && adopt(current, info, counted, false)) {
            LOG.warn(
                    "Redis has lost data, or another server has taken over, so the local copies of shared caches are dropped");
            listener.onPossibleStaleness();
        }
        if (link.get() == current) {
            listener.onHeartbeat(current);
        }
    }

    /** Returns whether Redis may have lost data. A generation names its servers, so a new server needs no clear. */
    private boolean adopt(Link to, ServerInfo info, CompletableFuture<?> counted, boolean reconnected) {
        boolean replaced = history.add(info);
        RisingCounter.Loss loss = counter.takeLoss();
        boolean missing = loss == RisingCounter.Loss.MISSING && !history.isEvicting();
        // A dump that is older than this node has no counter at all.
        if (!replaced && (loss == RisingCounter.Loss.WENT_BACK || (missing && reconnected))) {
            listener.onDataGoneBack();
        }
        to.adopt(info, history.servers());
        if (counted.isDone() && !counted.isCompletedExceptionally()) {
            counter.cover(to);
        }
        return replaced || loss == RisingCounter.Loss.WENT_BACK || missing;
    }

    private void connect() throws ExecutionException {
        for (int left = client.candidates(); ; ) {
            try {
                connectOnce();
                return;
            } catch (ExecutionException failure) {
                client.tryNextCandidate();
                if (--left == 0 || watching.isShutdown()) {
                    throw failure;
                }
            }
        }
    }

    private void connectOnce() throws ExecutionException {
        CompletableFuture<String> ended = new CompletableFuture<>();
        CompletableFuture<Void> heard = new CompletableFuture<>();
        Link fresh = new Link(client.connect(), settings, counter, refusedCommands, (failed, reason) -> {
            ended.complete(reason);
            giveUp(failed, reason);
        });
        try {
            Waits.result(
                    fresh.subscribe(message -> receive(fresh, message, heard), () -> {
                        ended.complete("the connection was closed");
                        giveUp(fresh, "the connection was closed");
                    }),
                    SILENCE);
            ServerInfo info = ServerInfo.of(fresh);
            if (info.answering() == null || info.demoted()) {
                throw new IllegalStateException(info.demoted() ? "the server is a replica" : "no primary answers");
            }
            fresh.publishThrough(info.answering());
            fresh.adopt(info, history.servers());

            CompletableFuture<?> counted = counter.raise(fresh);
            Waits.quietly(counted, fresh.patience());
            if (!fresh.isClusterClient()
                    && counted.isCompletedExceptionally()
                    && FailureKind.reason(
                                    counted.handle((done, failure) -> failure).join())
                            .contains("LOADING")) {
                throw new IllegalStateException("the server is still loading its data");
            }
            Waits.result(fresh.publish(Message.Kind.BEAT, "", List.of()), SILENCE);
            Waits.result(heard, SILENCE);
            if (ended.isDone()) {
                throw new IllegalStateException(ended.join());
            }
            adopt(fresh, info, counted, true);
        } catch (ExecutionException | RuntimeException failure) {
            Waits.quietly(fresh.close(), Link.PATIENCE);
            throw new ExecutionException(failure);
        }
        connectedAt = System.nanoTime();
        listener.onPossibleStaleness();
        link.set(fresh);
        if (ended.isDone()) {
            giveUp(fresh, ended.join());
            return;
        }
        LOG.info("Shared caches are connected to Redis, on channel " + settings.channel);
        whyDown = "";
        listener.onHeartbeat(fresh);
    }

    private void receive(Link from, byte[] bytes, CompletableFuture<Void> heard) {
        try {
            Message message = Message.decode(bytes);
            if (message.sender().equals(from.id)) {
                heardSelfAt = System.nanoTime();
                graceNanos = 0;
                heard.complete(null);
            } else {
                applying.execute(() -> apply(message));
            }
        } catch (RuntimeException unreadable) {
            applying.execute(() -> {
                listener.onUnreadableMessage(unreadable);
                listener.onPossibleStaleness();
            });
        }
    }

    private void apply(Message message) {
        if (message.isFromFirstRelease()) {
            oldPeersUntil = System.nanoTime() + REMEMBERED_NANOS;
        }
        if (gaps.showsGap(message)) {
            listener.onPossibleStaleness();
        }
        listener.onMessage(message);
    }

    private synchronized void reportDown(String reason) {
        if (whyDown.isEmpty() && !watching.isShutdown()) {
            LOG.warn("Shared caches work locally until Redis answers again: " + reason);
        }
        whyDown = reason;
    }

    /** Shutting the client down closes whatever connection is still being made. */
    @Override
    public void close() {
        watching.shutdownNow();
        applying.shutdownNow();
        Link last = link.getAndSet(null);
        Waits.quietly(last == null ? closing : last.close(), Link.PATIENCE);
        client.close();
    }
}
