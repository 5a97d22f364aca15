package dev.keyspace.redis.internal.link;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.spi.Internals;
import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCredentials;
import io.lettuce.core.RedisCredentialsProvider;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.ClusterTopologyRefreshOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.metrics.CommandLatencyRecorder;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.resource.ClientResources;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisPassword;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * A Lettuce client with the settings of the application's connection factory. It is our own, because Spring shuts the factory's
 * down before the application's last tasks have ended.
 */
public final class TierClient implements AutoCloseable {
    private static final RedisCodec<String, byte[]> CODEC = RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE);
    private static final Duration CONNECTING = Duration.ofSeconds(10);
    private static final Duration REFRESHING = Duration.ofSeconds(2);
    /** Whoever waits for a reply sets the limit. */
    private static final TimeoutOptions NO_TIMEOUT =
            TimeoutOptions.builder().timeoutCommands(false).build();

    private static final String CREATE_CLIENT = "createClient";
    private static final String CREATE_URI = "createRedisURIAndApplySettings";
    private static final String SEEDS = "getInitialUris";
    private static final String CONFIGURATION = "configuration";
    private static final String URI = "redisURI";

    /** What the factory would give the application. It never connects, but may own the event loops. */
    private final AbstractRedisClient template;

    private final AbstractRedisClient client;
    /** One server, the seeds of a cluster, or a primary and its replicas, of which any may be the primary by now. */
    private final List<RedisURI> nodes = new ArrayList<>();

    private final Future<?> slotCheck;
    private CompletableFuture<?> refresh = CompletableFuture.completedFuture(null);
    private volatile boolean knowsShards;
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
                            requireNonNull(ReflectionUtils.findField(LettuceConnectionFactory.class, CONFIGURATION)))
                    .registerField(requireNonNull(ReflectionUtils.findField(RedisClient.class, URI)));
        }
    }

    /** The factory has no public way to a second client, or to its list of nodes. */
    public TierClient(LettuceConnectionFactory factory) {
        template = (AbstractRedisClient) call(LettuceConnectionFactory.class, factory, CREATE_CLIENT);
        RedisConfiguration configuration = (RedisConfiguration) field(factory, CONFIGURATION);
        if (template instanceof RedisClusterClient) {
            ((Iterable<?>) call(RedisClusterClient.class, template, SEEDS)).forEach(seed -> nodes.add((RedisURI) seed));
        } else if (configuration instanceof RedisStaticMasterReplicaConfiguration listed) {
            listed.getNodes()
                    .forEach(node -> nodes.add((RedisURI) call(
                            LettuceConnectionFactory.class, factory, CREATE_URI, node.getHostName(), node.getPort())));
        } else {
            nodes.add((RedisURI) field(template, URI));
        }
        for (RedisURI node : nodes) {
            // A cluster's node that hangs holds up each look at the topology for this long.
            node.setTimeout(template instanceof RedisClusterClient ? REFRESHING : CONNECTING);
            if (factory.getClientConfiguration()
                    .getRedisCredentialsProviderFactory()
                    .isEmpty()) {
                node.setCredentialsProvider(RedisCredentialsProvider.from(() -> credentials(configuration)));
            }
        }
        ClientResources resources = unobserved(template.getResources());
        client = template instanceof RedisClusterClient
                ? clusterClient(resources, nodes, (ClusterClientOptions) template.getOptions())
                : singleClient(resources, template.getOptions());
        slotCheck = resources
                .eventExecutorGroup()
                .scheduleWithFixedDelay(this::refreshIfSlotsAreMissing, 1, 1, TimeUnit.SECONDS);
    }

    /** Read for each connection, since the application may have changed its password. */
    private static RedisCredentials credentials(RedisConfiguration configuration) {
        String user = RedisConfiguration.getUsernameOrElse(configuration, () -> "");
        return RedisCredentials.just(
                StringUtils.hasText(user) ? user : null,
                RedisConfiguration.getPasswordOrElse(configuration, RedisPassword::none)
                        .toOptional()
                        .orElse(null));
    }

    /** The same threads and network settings, without the tracing and metrics that would record every heartbeat. */
    private static ClientResources unobserved(ClientResources theirs) {
        return ClientResources.builder()
                .eventLoopGroupProvider(theirs.eventLoopGroupProvider())
                .eventExecutorGroup(theirs.eventExecutorGroup())
                .timer(theirs.timer())
                .nettyCustomizer(theirs.nettyCustomizer())
                .addressResolverGroup(theirs.addressResolverGroup())
                .socketAddressResolver(theirs.socketAddressResolver())
                .reconnectDelay(theirs::reconnectDelay)
                .commandLatencyRecorder(CommandLatencyRecorder.disabled())
                .build();
    }

    /** A command that waited for a reconnect could overwrite what other nodes have done meanwhile. */
    private static RedisClient singleClient(ClientResources resources, ClientOptions options) {
        RedisClient single = RedisClient.create(resources);
        single.setOptions(
                options.mutate().autoReconnect(false).timeoutOptions(NO_TIMEOUT).build());
        return single;
    }

    /** Here too no command waits for a reconnect. A redirect is followed even to a new shard, and refreshes the map. */
    private static RedisClusterClient clusterClient(
            ClientResources resources, List<RedisURI> seeds, ClusterClientOptions options) {
        RedisClusterClient cluster = RedisClusterClient.create(resources, seeds);
        cluster.setOptions(options.mutate()
                .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
                .timeoutOptions(NO_TIMEOUT)
                .validateClusterNodeMembership(false)
                .topologyRefreshOptions(ClusterTopologyRefreshOptions.builder()
                        .dynamicRefreshSources(
                                options.getTopologyRefreshOptions().useDynamicRefreshSources())
                        .enableAllAdaptiveRefreshTriggers()
                        .adaptiveRefreshTriggersTimeout(Duration.ofSeconds(1))
                        .build())
                .build());
        return cluster;
    }

    private static Object field(Object target, String name) {
        return requireNonNull(new DirectFieldAccessor(target).getPropertyValue(name), name);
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
        RedisURI node = nodes.get(nextNode);
        StatefulRedisConnection<String, byte[]> main = open(() -> single.connect(CODEC, node));
        return new Connections(main, main.async(), null, beside(main, () -> single.connectPubSub(CODEC, node)));
    }

    /** How many servers there are to try. */
    int candidates() {
        return client instanceof RedisClusterClient ? 1 : nodes.size();
    }

    void tryNextCandidate() {
        nextNode = (nextNode + 1) % candidates();
    }

    /** Starts to ask which nodes of a cluster are its primaries, unless that is under way. */
    synchronized CompletableFuture<?> refreshShards() {
        if (refresh.isDone() && client instanceof RedisClusterClient cluster) {
            refresh = cluster.refreshPartitionsAsync().toCompletableFuture();
        }
        return refresh.copy();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // One that fails is made again a second later.
    private void refreshIfSlotsAreMissing() {
        if (knowsShards
                && client instanceof RedisClusterClient cluster
                && IntStream.range(0, SlotHash.SLOT_COUNT)
                        .anyMatch(slot -> cluster.getPartitions().getMasterBySlot(slot) == null)) {
            refreshShards();
        }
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
    @SuppressWarnings("FutureReturnValueIgnored") // Our resources have no threads of their own to wait for.
    public void close() {
        slotCheck.cancel(false);
        shutDown(client);
        client.getResources().shutdown();
        shutDown(template);
    }

    private static void shutDown(AbstractRedisClient client) {
        Waits.quietly(client.shutdownAsync(0, REFRESHING.toMillis(), TimeUnit.MILLISECONDS), REFRESHING);
    }
}
