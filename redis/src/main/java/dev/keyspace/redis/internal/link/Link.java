package dev.keyspace.redis.internal.link;

import dev.keyspace.redis.internal.format.Cell;
import dev.keyspace.redis.internal.format.Message;
import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.nio.charset.StandardCharsets;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Two connections of our own from the application's Lettuce client, one of them subscribed. Lettuce would reconnect
 * and resubscribe in silence, losing messages; so a link is used only until its first disconnect, and then replaced.
 */
public final class Link implements AutoCloseable {
    private static final RedisCodec<String, byte[]> CODEC = RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE);
    private static final Duration LEASE = Duration.ofMinutes(5);
    private static final int SCAN_COUNT = 1_000;

    /** A key of a wrong type is taken as absent. A server that is full or read-only gives no lease. */
    private static final String READ = """
            local cell = redis.pcall('GET', KEYS[1])
            if type(cell) == 'string' then return {cell, redis.call('PTTL', KEYS[1])} end
            if redis.pcall('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]).err then return {} end
            return {ARGV[1], 0}""";

    private static final String FILL = """
            if redis.call('EXISTS', KEYS[1]) == 0 or redis.call('GETRANGE', KEYS[1], 0, 9) ~= ARGV[1] then return 0 end
            redis.call('SET', KEYS[1], ARGV[2])
            if ARGV[3] ~= '0' then redis.call('PEXPIRE', KEYS[1], ARGV[3]) end
            return 1""";

    private static final String REPLACE = """
            if redis.pcall('GETRANGE', KEYS[1], 0, 9) ~= ARGV[1] then return redis.call('UNLINK', KEYS[1]) end
            redis.call('SET', KEYS[1], ARGV[2])
            if ARGV[3] ~= '0' then redis.call('PEXPIRE', KEYS[1], ARGV[3]) end
            return 1""";

    /** Counted apart, since a server that has become a replica still answers reads. */
    public final Strikes reads = new Strikes();

    public final Strikes writes = new Strikes();

    final String id = Long.toHexString(new SecureRandom().nextLong());

    private final List<StatefulConnection<?, ?>> connections = new ArrayList<>();
    private final RedisClusterAsyncCommands<String, byte[]> commands;
    private final StatefulRedisPubSubConnection<String, byte[]> subscription;
    private final String channel;
    private final long timeoutNanos;
    private long published;

    /** A cell and the milliseconds that it has left, negative if it has no deadline. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Found(byte[] cell, long millisLeft) {}

    /** Blocks while it connects. */
    Link(AbstractRedisClient client, String channel, Duration timeout) {
        this.channel = channel;
        this.timeoutNanos = timeout.toNanos();
        try {
            if (client instanceof RedisClusterClient cluster) {
                cluster.refreshPartitions();
                this.commands = keep(cluster.connect(CODEC)).async();
                this.subscription = keep(cluster.connectPubSub(CODEC));
            } else {
                this.commands = keep(((RedisClient) client).connect(CODEC)).async();
                this.subscription = keep(((RedisClient) client).connectPubSub(CODEC));
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    private <C extends StatefulConnection<?, ?>> C keep(C connection) {
        connections.add(connection);
        return connection;
    }

    /** Both callbacks run on Lettuce's event loop. */
    CompletableFuture<?> subscribe(Consumer<byte[]> onMessage, Runnable onDisconnect) {
        connections.forEach(connection -> connection.addListener(new RedisConnectionStateListener() {
            @Override
            public void onRedisDisconnected(RedisChannelHandler<?, ?> handler) {
                onDisconnect.run();
            }
        }));
        subscription.addListener(new RedisPubSubAdapter<>() {
            @Override
            public void message(String from, byte[] message) {
                onMessage.accept(message);
            }
        });
        return subscription.async().subscribe(channel).toCompletableFuture();
    }

    /** The cell under a key, after putting a lease there if it was empty. With {@code blocking} it waits here. */
    public CompletableFuture<Optional<Found>> readOrLease(String key, boolean blocking) {
        RedisFuture<List<Object>> command =
                commands.eval(READ, ScriptOutputType.MULTI, new String[] {key}, Cell.lease(), digits(LEASE.toMillis()));
        return (blocking ? awaited(command) : timed(command))
                .thenApply(reply -> reply.isEmpty()
                        ? Optional.empty()
                        : Optional.of(new Found((byte[]) reply.get(0), (Long) reply.get(1))));
    }

    /** Replaces the cell that has this header, and says whether it was still there. A life of 0 is none. */
    public CompletableFuture<Boolean> fill(String key, byte[] header, byte[] cell, long life) {
        return timed(commands.eval(FILL, ScriptOutputType.BOOLEAN, new String[] {key}, header, cell, digits(life)));
    }

    /** Replaces the cell that has this header, and removes any other. */
    public CompletableFuture<?> replaceOrUnlink(String key, byte[] header, byte[] cell, long life) {
        return timed(commands.eval(REPLACE, ScriptOutputType.INTEGER, new String[] {key}, header, cell, digits(life)));
    }

    public CompletableFuture<?> set(String key, byte[] cell, long life) {
        return timed(life == 0 ? commands.set(key, cell) : commands.psetex(key, life, cell));
    }

    public CompletableFuture<?> unlink(String... keys) {
        return keys.length == 0 ? CompletableFuture.completedFuture(null) : timed(commands.unlink(keys));
    }

    /** Removes the keys that start with {@code prefix}, which has no pattern characters, on all nodes and in steps. */
    public CompletableFuture<?> unlinkAll(String prefix) {
        CompletableFuture<Void> done = new CompletableFuture<>();
        unlinkFrom(ScanCursor.INITIAL, ScanArgs.Builder.matches(prefix + "*").limit(SCAN_COUNT), done);
        return done;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to done.
    private void unlinkFrom(ScanCursor cursor, ScanArgs arguments, CompletableFuture<Void> done) {
        timed(commands.scan(cursor, arguments))
                .thenCompose(page -> unlink(page.getKeys().toArray(String[]::new))
                        .thenRun(() -> {
                            if (page.isFinished()) {
                                done.complete(null);
                            } else {
                                unlinkFrom(page, arguments, done);
                            }
                        }))
                .exceptionally(failure -> {
                    done.completeExceptionally(failure);
                    return null;
                });
    }

    /** Messages leave in the order of their numbers. */
    public synchronized CompletableFuture<?> publish(Message.Kind kind, String cache, List<String> keys) {
        return timed(commands.publish(channel, new Message(id, ++published, kind, cache, keys).encode()));
    }

    /** Changes when a server restarts or another takes its place; empty if INFO is not permitted. */
    CompletableFuture<String> servers() {
        List<CompletableFuture<String>> infos = new ArrayList<>();
        if (connections.get(0) instanceof io.lettuce.core.cluster.api.StatefulRedisClusterConnection<?, ?> cluster) {
            cluster.async().upstream().commands().info("server").forEach(info -> infos.add(info.toCompletableFuture()));
        } else {
            infos.add(commands.info("server").toCompletableFuture());
        }
        return CompletableFuture.allOf(infos.toArray(CompletableFuture<?>[]::new))
                .handle((all, failure) -> failure != null
                        ? ""
                        : infos.stream()
                                .flatMap(info -> info.join().lines())
                                .filter(line -> line.startsWith("run_id"))
                                .sorted()
                                .collect(Collectors.joining()));
    }

    /** A random mark that stays the same until Redis loses its data. */
    CompletableFuture<String> epoch(String key) {
        return commands.get(key)
                .toCompletableFuture()
                .thenCompose(mark -> mark != null
                        ? CompletableFuture.completedFuture(mark)
                        : commands.setnx(key, digits(ThreadLocalRandom.current().nextLong()))
                                .thenCompose(made -> commands.get(key)))
                .thenApply(mark -> new String(mark, StandardCharsets.ISO_8859_1));
    }

    /** A caller that waits anyway keeps its own time, which spares waking a timer thread for each read. */
    private <T> CompletableFuture<T> awaited(RedisFuture<T> command) {
        try {
            return CompletableFuture.completedFuture(command.get(timeoutNanos, TimeUnit.NANOSECONDS));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return timed(command);
        } catch (ExecutionException | TimeoutException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private <T> CompletableFuture<T> timed(RedisFuture<T> command) {
        return command.toCompletableFuture().copy().orTimeout(timeoutNanos, TimeUnit.NANOSECONDS);
    }

    private static byte[] digits(long number) {
        return Long.toString(number).getBytes(StandardCharsets.US_ASCII);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on the end of a connection.
    public void close() {
        connections.forEach(connection -> connection.closeAsync());
    }
}
