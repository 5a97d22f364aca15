package dev.keyspace.corpus.released;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.redis.KeyspaceRedisAutoConfiguration;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import io.lettuce.core.RedisClient;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.ClassPathResource;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import redis.embedded.RedisServer;

/**
 * Every later release must open what the release d813903 has stored. That release's jars wrote the files under
 * released/, so never regenerate them. Both files hold the default codec's bytes for all of {@link StoredValues}.
 */
class ReleasedFormatsTest {
    private static final String HOST = "127.0.0.1";
    private static final String GENERATION_KEY = "shop:g1:values";
    /** A generation is six hex digits and a sign, and then a digest of the server's id. */
    private static final int DIGEST_AT = 7;

    @TempDir
    Path folder;

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class CachingEnabled {}

    static ApplicationContextRunner application() {
        return new ApplicationContextRunner()
                .withConfiguration(
                        AutoConfigurations.of(KeyspaceAutoConfiguration.class, KeyspaceRedisAutoConfiguration.class))
                .withUserConfiguration(CachingEnabled.class)
                .withPropertyValues("keyspace.serialization.allowed-packages=dev.keyspace.corpus");
    }

    static ApplicationContextRunner withSnapshot(Path file) {
        return application()
                .withPropertyValues(
                        "keyspace.snapshot.file=" + file,
                        "keyspace.caches.bytes.store=serialized",
                        "keyspace.caches.expired.stale-if-error=36500d");
    }

    static ApplicationContextRunner withRedis(int port) {
        return application()
                .withBean(LettuceConnectionFactory.class, () -> new LettuceConnectionFactory(HOST, port))
                .withPropertyValues(
                        "keyspace.redis.prefix=shop",
                        "keyspace.redis.timeout=10s",
                        "keyspace.caches.values.shared=values");
    }

    @Test
    void aSnapshotGivesItsValuesToCachesOfBothKinds() throws IOException {
        openSnapshot(manager -> {
            assertHasAllValues(manager.getCache("objects"));
            assertHasAllValues(manager.getCache("bytes"));
        });
    }

    @Test
    void aSnapshotKeepsDeadlines() throws IOException {
        openSnapshot(manager -> {
            KeyspaceCache<String, String> timed = manager.getNativeCache("timed");
            assertThat(timed.get("century")).isEqualTo("value");
            assertThat(timed.ttl("century").orElseThrow()).isBetween(Duration.ofDays(1), Duration.ofDays(36_500));
        });
    }

    @Test
    void aSnapshotKeepsTags() throws IOException {
        openSnapshot(ReleasedFormatsTest::assertHasTaggedValues);
    }

    @Test
    void aSnapshotKeepsAnExpiredValueForAnOutage() throws IOException {
        openSnapshot(manager -> {
            Cache expired = manager.getCache("expired");
            assertThat(expired.get("kept")).isNull();
            Object served = expired.get("kept", () -> {
                throw new IOException("The source is down");
            });
            assertThat(served).isEqualTo("old");
        });
    }

    @Test
    void valuesInRedisAreRead() throws IOException {
        openRedis(manager -> assertHasAllValues(manager.getCache("values")));
    }

    @Test
    void valuesInRedisKeepTheirTags() throws IOException {
        openRedis(ReleasedFormatsTest::assertHasTaggedValues);
    }

    private static void assertHasAllValues(Cache cache) {
        for (int index = 0; index < StoredValues.ALL.size(); index++) {
            assertThat(cache.get(index, Object.class)).isEqualTo(StoredValues.ALL.get(index));
        }
        assertThat(cache.get(new SimpleKey("tea", 7L), Object.class)).isEqualTo(StoredValues.TEA);
        assertThat(cache.get("null"))
                .isNotNull()
                .extracting(Cache.ValueWrapper::get)
                .isNull();
    }

    private static void assertHasTaggedValues(KeyspaceCacheManager manager) {
        Cache cache = manager.getCache("values");
        assertThat(cache.get("one tag", Object.class)).isEqualTo(StoredValues.TEA);
        assertThat(cache.get("two tags", Object.class)).isEqualTo(StoredValues.TEA);
        assertThat(manager.getNativeCache("values")
                        .inspect("two tags")
                        .orElseThrow()
                        .tags())
                .containsExactlyInAnyOrder("category:tea", "größe=1 kg");

        manager.evictTags("größe=1 kg");
        assertThat(cache.get("two tags")).isNull();
        assertThat(cache.get("one tag")).isNotNull();
        manager.evictTags("category:tea");
        assertThat(cache.get("one tag")).isNull();
    }

    private void openSnapshot(Consumer<KeyspaceCacheManager> check) throws IOException {
        Path file = folder.resolve("cache.snapshot");
        Files.write(file, new ClassPathResource("released/d813903.snapshot").getContentAsByteArray());
        withSnapshot(file).run(context -> check.accept(context.getBean(KeyspaceCacheManager.class)));
        try (var files = Files.list(folder)) {
            assertThat(files).as("no part of the file was rejected").containsExactly(file);
        }
    }

    private void openRedis(Consumer<KeyspaceCacheManager> check) throws IOException {
        int port = freePort();
        RedisServer server = RedisServer.newRedisServer()
                .bind(HOST)
                .port(port)
                .setting("save \"\"")
                .setting("dir " + folder)
                .build();
        server.start();
        try (RedisClient client = RedisClient.create("redis://" + HOST + ":" + port)) {
            RedisCommands<String, byte[]> redis = client.connect(
                            RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE))
                    .sync();
            withRedis(port).run(context -> {
                KeyspaceCacheManager manager = context.getBean(KeyspaceCacheManager.class);
                restore(redis, awaitGeneration(redis, manager.getCache("values")));
                check.accept(manager);
            });
        } finally {
            server.stop();
        }
    }

    private static int freePort() throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName(HOST))) {
            return free.getLocalPort();
        }
    }

    /** The first read of a connected node begins a generation. */
    private static byte[] awaitGeneration(RedisCommands<String, byte[]> redis, Cache cache) {
        long end = System.nanoTime() + Duration.ofSeconds(30).toNanos();
        while (cache.get("absent") == null && redis.exists(GENERATION_KEY) == 0) {
            assertThat(System.nanoTime() - end).as("the node has reached Redis").isNegative();
            LockSupport.parkNanos(Duration.ofMillis(1).toNanos());
        }
        return redis.get(GENERATION_KEY);
    }

    /**
     * Each line of the file is a key and its bytes in hex. Values count only on the server that their generation names,
     * so the stored generation is given this server's digest.
     */
    private static void restore(RedisCommands<String, byte[]> redis, byte[] presentGeneration) throws IOException {
        String dump = new ClassPathResource("released/d813903.redis").getContentAsString(StandardCharsets.US_ASCII);
        dump.lines()
                .map(line -> line.split(" "))
                .forEach(line -> redis.set(line[0], HexFormat.of().parseHex(line[1])));
        System.arraycopy(redis.get(GENERATION_KEY), 0, presentGeneration, 0, DIGEST_AT);
        redis.set(GENERATION_KEY, presentGeneration);
    }
}
