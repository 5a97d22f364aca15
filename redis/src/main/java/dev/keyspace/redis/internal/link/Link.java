package dev.keyspace.redis.internal.link;

import dev.keyspace.internal.spi.Internals;
import dev.keyspace.redis.internal.format.Message;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Two connections, one of them subscribed. Lettuce would reconnect and resubscribe in silence, losing messages; so a link is
 * used only until its first disconnect, and then replaced.
 *
 * <p>On a cluster, Lettuce blocks the thread that sends a command while it connects to that shard. So there all commands are sent
 * by a thread of the link's own, as are those of any caller that must not block. The futures have no time limit.
 */
public final class Link {
    /** The longest silence for which work in the background waits. */
    public static final Duration PATIENCE = Duration.ofSeconds(2);

    /** Large values are expected to cross the network at least this fast. */
    private static final long BYTES_PER_MILLI = 1_000;

    final String id = Message.newSender();
    private final FailureCounter timeOuts = new FailureCounter();
    private final TierClient.Connections connections;
    private final LinkSupervisor.Settings settings;
    private final RisingCounter counter;
    private final RefusedCommands refusedCommands;
    private final BiConsumer<Link, String> giveUp;
    private final ExecutorService sender = Executors.newSingleThreadExecutor(Internals.daemons("keyspace-redis-send"));

    /** On a cluster, a primary that answers. Lettuce would choose one by the channel's name, dead or alive. */
    private volatile RedisClusterAsyncCommands<String, byte[]> publisher;

    private volatile ServerInfo info = ServerInfo.NONE;
    private volatile Servers servers = new Servers("", 0);
    private volatile long confirmedBytes;
    private final AtomicLong sentBytes = new AtomicLong();
    private volatile long repliedAt;
    private long published;

    /** One command, as Lettuce takes it. */
    public interface Command<T> extends Function<RedisClusterAsyncCommands<String, byte[]>, RedisFuture<T>> {}

    /** A server that holds keys. */
    public record Primary(
            CompletableFuture<? extends RedisClusterAsyncCommands<String, byte[]>> commands, Predicate<String> holds) {}

    /**
     * Which servers these are.
     *
     * @param digest names their processes; empty if INFO does not
     * @param replacements how often this node has seen a new one take another's place
     */
    public record Servers(String digest, int replacements) {}

    Link(
            TierClient.Connections connections,
            LinkSupervisor.Settings settings,
            RisingCounter counter,
            RefusedCommands refusedCommands,
            BiConsumer<Link, String> giveUp) {
        this.connections = connections;
        this.settings = settings;
        this.counter = counter;
        this.refusedCommands = refusedCommands;
        this.giveUp = giveUp;
        this.publisher = connections.commands();
    }

    public RefusedCommands refusedCommands() {
        return refusedCommands;
    }

    public Servers servers() {
        return servers;
    }

    /** False while a shard does not answer, since it may come back as another server with older values. */
    public boolean isWhole() {
        return info.whole() && takesKeys();
    }

    /** False if the link is good for messages alone. */
    public boolean takesKeys() {
        return !info.oneShardOfMany();
    }

    /** How long a removal waits for a reply. While a shard is silent, that must not hold up the keys of the others. */
    public Duration patience() {
        return info.whole() ? PATIENCE : PATIENCE.dividedBy(20);
    }

    public boolean isClusterClient() {
        return connections.cluster() != null;
    }

    void adopt(ServerInfo latest, Servers known) {
        servers = known;
        info = latest;
        if (latest.oneShardOfMany()) {
            refusedCommands.onOneShardOfMany();
        }
    }

    void publishThrough(Primary primary) {
        publisher = primary.commands.join();
    }

    /** Both callbacks run on Lettuce's event loop. */
    CompletableFuture<?> subscribe(Consumer<byte[]> onMessage, Runnable onDisconnect) {
        RedisConnectionStateListener listener = new RedisConnectionStateListener() {
            @Override
            public void onRedisDisconnected(RedisChannelHandler<?, ?> handler) {
                onDisconnect.run();
            }
        };
        connections.main().addListener(listener);
        connections.subscription().addListener(listener);
        connections.subscription().addListener(new RedisPubSubAdapter<>() {
            @Override
            public void message(String from, byte[] message) {
                onMessage.accept(message);
            }
        });
        return send("SUBSCRIBE", unused -> connections.subscription().async().subscribe(settings.channel()));
    }

    /** Sends a command to the server of its key. {@code name} is what a user would have to grant. */
    public <T> CompletableFuture<T> send(String name, Command<T> command) {
        CompletableFuture<T> reply = new CompletableFuture<>();
        if (connections.cluster() == null && Waits.areAllowed()) {
            issue(name, command, reply);
        } else {
            try {
                sender.execute(() -> issue(name, command, reply));
            } catch (RejectedExecutionException closed) {
                reply.completeExceptionally(closed);
            }
        }
        return reply;
    }

    /** Sends a command to one server. The caller may block. */
    public <T> CompletableFuture<T> send(Primary primary, String name, Command<T> command) {
        CompletableFuture<T> reply = new CompletableFuture<>();
        try {
            RedisClusterAsyncCommands<String, byte[]> server = Waits.result(primary.commands.copy(), PATIENCE);
            issue(name, unused -> command.apply(server), reply);
        } catch (ExecutionException unreachable) {
            reply.completeExceptionally(unreachable);
        }
        return reply;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to the reply.
    private <T> void issue(String name, Command<T> command, CompletableFuture<T> reply) {
        if (reply.isDone()) {
            return;
        }
        try {
            long sentAt = System.nanoTime();
            long bytesBefore = sentBytes.get();
            RedisFuture<T> sent = command.apply(connections.commands());
            sent.whenComplete((result, failure) -> {
                note(name, failure, sentAt, bytesBefore);
                if (failure == null) {
                    reply.complete(result);
                } else {
                    reply.completeExceptionally(failure);
                }
            });
            // Lettuce does not write a cancelled command, not even after it has reconnected to a shard.
            reply.whenComplete((result, failure) -> {
                if (!sent.isDone()) {
                    sent.cancel(false);
                }
            });
        } catch (RuntimeException failure) {
            reply.completeExceptionally(failure);
        }
    }

    private void note(String name, @Nullable Throwable failure, long sentAt, long bytesBefore) {
        FailureKind kind = failure == null ? null : FailureKind.of(failure);
        if (kind != FailureKind.SILENT) {
            long now = System.nanoTime();
            repliedAt = now;
            confirmedBytes = bytesBefore;
            if (now - sentAt < settings.timeout().toNanos()) {
                timeOuts.onSuccess();
            }
        }
        if (failure == null) {
            refusedCommands.onSuccess(name);
        } else if (kind == FailureKind.DEMOTED) {
            giveUp.accept(this, "the server has become a replica");
        } else if (kind != null && kind != FailureKind.SILENT) {
            refusedCommands.onReply(name, kind, FailureKind.reason(failure));
        }
    }

    public boolean hasRepliedWithin(Duration time) {
        return System.nanoTime() - repliedAt < time.toNanos();
    }

    /** Notes that a caller has waited in vain for something that it asked for at this {@link System#nanoTime}. */
    public void onSilence(long askedAt) {
        if (info.whole()) {
            timeOuts.onFailure(askedAt);
        }
    }

    /** True from several time-outs in a row until a reply comes in time. No caller waits then, but no message is lost. */
    public boolean isSlow() {
        return timeOuts.isAtLimit();
    }

    /** Notes a value that has just been sent. */
    public void onUpload(int bytes) {
        sentBytes.addAndGet(bytes);
    }

    /** How long the values that are on their way to Redis may hold up the commands behind them. */
    public Duration backlog() {
        return Duration.ofMillis(Math.min(
                (sentBytes.get() - confirmedBytes) / BYTES_PER_MILLI, LinkSupervisor.LONGEST_SILENCE.toMillis()));
    }

    /** The servers that hold keys now. A cluster goes on listing a dead primary, but without slots. */
    public List<Primary> primaries() {
        StatefulRedisClusterConnection<String, byte[]> cluster = connections.cluster();
        return cluster == null
                ? List.of(new Primary(CompletableFuture.completedFuture(connections.commands()), key -> true))
                : cluster.getPartitions().stream()
                        .filter(node -> node.is(RedisClusterNode.NodeFlag.UPSTREAM) && !node.hasNoSlots())
                        .map(node -> new Primary(
                                CompletableFuture.completedFuture(node.getUri())
                                        .thenCompose(uri -> cluster.getConnectionAsync(uri.getHost(), uri.getPort()))
                                        .thenApply(StatefulRedisConnection::async),
                                key -> node.hasSlot(SlotHash.getSlot(key))))
                        .toList();
    }

    /** Messages leave in the order of their numbers. One about a change must follow that change. The caller may block. */
    @SuppressWarnings("FutureReturnValueIgnored") // The counter keeps what it finds.
    public synchronized CompletableFuture<Long> publish(Message.Kind kind, String cache, List<String> keys) {
        if (kind != Message.Kind.BEAT) {
            counter.raise(this);
        }
        byte[] message = new Message(id, ++published, kind, cache, keys).encode();
        CompletableFuture<Long> reply = new CompletableFuture<>();
        issue("PUBLISH", unused -> publisher.publish(settings.channel(), message), reply);
        return reply;
    }

    /** Leaves a gap in the numbers, so that the next message makes all other nodes distrust their local copies. */
    public synchronized void skipNumber() {
        published++;
    }

    /** Must be called once. */
    CompletableFuture<?> close() {
        sender.shutdown();
        return CompletableFuture.allOf(
                connections.main().closeAsync(), connections.subscription().closeAsync());
    }
}
