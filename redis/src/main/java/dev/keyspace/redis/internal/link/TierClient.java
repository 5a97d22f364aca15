package dev.keyspace.redis.internal.link;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.spi.Internals;
import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ReflectionUtils;

/**
 * A Lettuce client with the settings of the application's connection factory. It is our own, because Spring shuts the factory's
 * down before the application's last tasks have ended.
 */
public final class TierClient implements AutoCloseable {
    private static final RedisCodec<String, byte[]> CODEC = RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE);
    private static final Duration CONNECTING = Duration.ofSeconds(10);
    private static final Duration REFRESHING = Duration.ofSeconds(2);

    private static final String CREATE_CLIENT = "createClient";
    private static final String CREATE_URI = "createRedisURIAndApplySettings";
    private static final String SEEDS = "getInitialUris";
    private static final String CONFIGURATION = "configuration";

    private final AbstractRedisClient client;
    /** A primary and its replicas, of which any may be the primary by now. Empty unless the application lists them. */
    private final List<RedisURI> nodes;

    private CompletableFuture<?> refresh = CompletableFuture.completedFuture(null);
    private boolean knowsShards;
    private int nextNode;

    /** The two connections of a {@link Link}. {@code cluster} is the first one again, if it leads to a cluster. */
    record Connections(
            StatefulConnection<String, byte[]> main,
            RedisClusterAsyncCommands<String, byte[]> commands,
            @Nullable StatefulRedisClusterConnection<String, byte[]> cluster,
            StatefulRedisPubSubConnection<String, byte[]> subscription) {}

    /** Keeps, in a native image, the members that are used here. */
    public static final class Hints implements RuntimeHintsRegistrar {
        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
            Stream.of(CREATE_CLIENT, CREATE_URI)
                    .forEach(name -> hints.reflection()
                            .registerMethod(method(LettuceConnectionFactory.class, name), ExecutableMode.INVOKE));
            hints.reflection().registerMethod(method(RedisClusterClient.class, SEEDS), ExecutableMode.INVOKE);
            hints.reflection()
                    .registerField(
                            requireNonNull(ReflectionUtils.findField(LettuceConnectionFactory.class, CONFIGURATION)));
        }
    }

    /** The factory has no public way to a second client, or to its list of nodes. */
    public TierClient(LettuceConnectionFactory factory) {
        this.client = (AbstractRedisClient) call(LettuceConnectionFactory.class, factory, CREATE_CLIENT);
        this.nodes = new DirectFieldAccessor(factory).getPropertyValue(CONFIGURATION)
                        instanceof RedisStaticMasterReplicaConfiguration listed
                ? listed.getNodes().stream()
                        .map(node -> (RedisURI) call(
                                LettuceConnectionFactory.class,
                                factory,
                                CREATE_URI,
                                node.getHostName(),
                                node.getPort()))
                        .toList()
                : List.of();
        // A command that waited for a reconnect could overwrite what other nodes have done meanwhile.
        if (client instanceof RedisClusterClient cluster
                && cluster.getOptions() instanceof ClusterClientOptions options) {
            // A node that hangs holds up each look at the topology for this long.
            ((Iterable<?>) call(RedisClusterClient.class, cluster, SEEDS))
                    .forEach(seed -> ((RedisURI) seed).setTimeout(REFRESHING));
            cluster.setOptions(options.mutate()
                    .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
                    .build());
        } else if (client instanceof RedisClient single) {
            single.setOptions(single.getOptions().mutate().autoReconnect(false).build());
        }
    }

    private static Method method(Class<?> type, String name) {
        return requireNonNull(ReflectionUtils.findMethod(type, name, (Class<?>[]) null), name);
    }

    private static Object call(Class<?> type, Object target, String name, Object... arguments) {
        Method method = method(type, name);
        ReflectionUtils.makeAccessible(method);
        return requireNonNull(ReflectionUtils.invokeMethod(method, target, arguments));
    }

    /** One thread at a time connects. It waits for a bounded time. */
    Connections connect() throws ExecutionException {
        if (client instanceof RedisClusterClient cluster) {
            try {
                Waits.result(refreshShards(), knowsShards ? REFRESHING.multipliedBy(3) : CONNECTING);
                knowsShards = true;
            } catch (ExecutionException failure) {
                // A node that hangs holds up the refresh, and the others can still carry messages.
                if (!knowsShards) {
                    throw failure;
                }
            }
            StatefulRedisClusterConnection<String, byte[]> main = open(() -> cluster.connect(CODEC));
            return new Connections(main, main.async(), main, beside(main, () -> cluster.connectPubSub(CODEC)));
        }
        RedisClient single = (RedisClient) client;
        RedisURI node = nodes.isEmpty() ? null : nodes.get(nextNode);
        StatefulRedisConnection<String, byte[]> main =
                open(() -> node == null ? single.connect(CODEC) : single.connect(CODEC, node));
        return new Connections(
                main,
                main.async(),
                null,
                beside(main, () -> node == null ? single.connectPubSub(CODEC) : single.connectPubSub(CODEC, node)));
    }

    /** How many servers there are to try. */
    int candidates() {
        return Math.max(1, nodes.size());
    }

    void tryNextCandidate() {
        nextNode = (nextNode + 1) % candidates();
    }

    /** Starts to ask which nodes of a cluster are its primaries, unless that is under way. */
    CompletableFuture<?> refreshShards() {
        if (refresh.isDone() && client instanceof RedisClusterClient cluster) {
            refresh = cluster.refreshPartitionsAsync().toCompletableFuture();
        }
        return refresh.copy();
    }

    private static <C extends StatefulConnection<?, ?>> C beside(StatefulConnection<?, ?> first, Supplier<C> second)
            throws ExecutionException {
        try {
            return open(second);
        } catch (ExecutionException failure) {
            Waits.quietly(first.closeAsync(), REFRESHING);
            throw failure;
        }
    }

    /** Lettuce would wait as long as the application's command timeout for a server that accepts and then hangs. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on the end of a connection that came too late.
    private static <C extends StatefulConnection<?, ?>> C open(Supplier<C> connect) throws ExecutionException {
        CompletableFuture<C> opened = CompletableFuture.supplyAsync(
                connect,
                task -> Internals.daemons("keyspace-redis-connect")
                        .newThread(task)
                        .start());
        try {
            return Waits.result(opened.copy(), CONNECTING);
        } catch (ExecutionException failure) {
            opened.thenAccept(late -> late.closeAsync());
            throw failure;
        }
    }

    @Override
    public void close() {
        Waits.quietly(client.shutdownAsync(0, REFRESHING.toMillis(), TimeUnit.MILLISECONDS), REFRESHING);
    }
}
