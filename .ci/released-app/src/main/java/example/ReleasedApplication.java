package example;

import com.fasterxml.jackson.databind.JsonNode;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.RefusalReason;
import dev.keyspace.Snapshot;
import dev.keyspace.WriteRefusedException;
import dev.keyspace.spring.KeyspaceCacheManager;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.http.MediaType;
import org.springframework.web.client.RestClient;

/** Uses the properties, the native cache, the extension beans, the meters and the endpoint as they were released. */
@SpringBootApplication
@EnableCaching
public class ReleasedApplication {
    @Cacheable("tokens")
    public UUID token(String user) {
        return UUID.randomUUID();
    }

    public static void main(String[] arguments) throws Exception {
        try (ConfigurableApplicationContext context = SpringApplication.run(ReleasedApplication.class, arguments)) {
            ReleasedApplication application = context.getBean(ReleasedApplication.class);
            KeyspaceCacheManager manager = context.getBean(KeyspaceCacheManager.class);
            expect("a cached call", application.token("a"), application.token("a"));
            application.token("guest");
            properties(manager.keyspace());
            nativeCache(manager.getNativeCache("native"));
            extensions(manager, context.getBean(Extensions.class));
            snapshot(manager.keyspace());
            meters(context.getBean(MeterRegistry.class));
            endpoint(context.getEnvironment().getProperty("local.server.port"), manager.keyspace());
            System.out.println("The released API works on "
                    + Keyspace.class.getProtectionDomain().getCodeSource().getLocation());
        }
    }

    private static void properties(Keyspace keyspace) {
        expect("maxmemory", 16L << 20, keyspace.settings().maxmemory());
        expect("policy", EvictionPolicy.ALLKEYS_LFU, keyspace.settings().policy());
        expect("samples", 7, keyspace.settings().samples());
        expect("max-entries", 2L, keyspace.cache("tiny").settings().maxEntries());
        expect("the advisor", true, keyspace.advice().isPresent());
        expect("ttl", Duration.ofMinutes(10), keyspace.cache("tokens").ttl("a").orElseThrow());
    }

    private static void nativeCache(KeyspaceCache<Long, String> cache) throws Exception {
        cache.put(1L, "one", Duration.ofMinutes(1));
        cache.putKeepingTtl(1L, "uno");
        expect("putKeepingTtl", Duration.ofMinutes(1), cache.ttl(1L).orElseThrow());
        expect("putIfAbsent", "uno", cache.putIfAbsent(1L, "other"));
        expect("a load", "two", cache.get(2L, () -> "two"));
        CompletableFuture<String> three = cache.getAsync(3L, () -> CompletableFuture.completedFuture("three"));
        expect("an asynchronous load", "three", three.get());
        cache.persist(2L);
        expect("persist", true, cache.inspect(2L).orElseThrow().ttl().isEmpty());
        expect("removeIf", 1L, cache.removeIf((key, value) -> key == 3));
        expect("keys", 2L, cache.stats().keys());
    }

    private static void extensions(KeyspaceCacheManager manager, Extensions extensions) {
        expect("the customizer", true, manager.getCacheNames().contains("customized"));
        extensions.nanos.set(Duration.ofSeconds(31).toNanos());
        expect("the TTL function", false, manager.getNativeCache("tokens").containsKey("guest"));
        expect("the listener", true, extensions.removals.containsAll(List.of("native 1 REPLACED", "native 3 REMOVED")));
        manager.getCache("copies").put("k", new StringBuilder("text"));
        expect("the codec", "text", manager.getCache("copies").get("k", Object.class));
        RefusalReason refusal = null;
        try {
            manager.getCache("tiny").put("k", new Extensions.Picture(20_000));
        } catch (WriteRefusedException e) {
            refusal = e.reason();
        }
        expect("the sizer", RefusalReason.TOO_LARGE, refusal);
    }

    private static void snapshot(Keyspace keyspace) throws Exception {
        Snapshot snapshot = keyspace.snapshot(Path.of("target", "cache.snapshot"), "copies"::equals);
        expect("a save", 1L, snapshot.save().entries());
        keyspace.cache("copies").clear();
        expect("a restore", 1L, snapshot.load().entries());
    }

    private static void meters(MeterRegistry registry) {
        double hits = registry.get("cache.gets")
                .tags("cache", "tokens", "result", "hit", "cache.manager", "cacheManager")
                .functionCounter()
                .count();
        double refused = registry.get("keyspace.refused.writes")
                .tags("cache", "tiny", "reason", "too-large")
                .functionCounter()
                .count();
        double maxmemory = registry.get("keyspace.maxmemory").gauge().value();
        expect("the meters", List.of(1.0, 1.0, 16.0 * (1 << 20)), List.of(hits, refused, maxmemory));
    }

    private static void endpoint(String port, Keyspace keyspace) {
        RestClient http = RestClient.create("http://127.0.0.1:" + port + "/actuator/keyspace");
        JsonNode overview = http.get().retrieve().body(JsonNode.class);
        expect("the overview", 1, overview.path("refused_writes").asInt());
        JsonNode copies = http.get().uri("/copies").retrieve().body(JsonNode.class);
        expect("a cache's details", "k", copies.at("/largest/0/key").asText());
        http.post()
                .contentType(MediaType.APPLICATION_JSON)
                .body(Map.of("maxmemory", "8mb"))
                .retrieve()
                .toBodilessEntity();
        expect("a live change", 8L << 20, keyspace.settings().maxmemory());
    }

    private static void expect(String what, Object expected, Object actual) {
        if (!Objects.equals(expected, actual)) {
            throw new IllegalStateException("Expected " + expected + " of " + what + ", but got " + actual);
        }
    }
}
