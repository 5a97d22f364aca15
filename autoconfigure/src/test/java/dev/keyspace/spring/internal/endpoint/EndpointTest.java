package dev.keyspace.spring.internal.endpoint;

import static org.assertj.core.api.Assertions.assertThat;

import com.jayway.jsonpath.JsonPath;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;

/** The endpoint over HTTP, on whichever Boot line the class path has. */
@ExtendWith(OutputCaptureExtension.class)
public class EndpointTest {
    private static final String EXPOSED = "management.endpoints.web.exposure.include=keyspace";

    private final HttpClient http = HttpClient.newHttpClient();
    private ConfigurableApplicationContext context;

    /** An application with caching and all auto-configuration. */
    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    @EnableCaching
    public static class Application {}

    private KeyspaceCacheManager start(String... properties) {
        context = new SpringApplicationBuilder(Application.class)
                .properties(
                        "server.address=127.0.0.1",
                        "server.port=0",
                        "server.shutdown=immediate",
                        "keyspace.maxmemory=1mb")
                .properties(properties)
                .run();
        return Contexts.manager(context);
    }

    @AfterEach
    void stop() {
        context.close();
    }

    private HttpResponse<String> send(String path, String json) throws Exception {
        String port = context.getEnvironment().getProperty("local.server.port");
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/actuator/keyspace" + path));
        if (json != null) {
            request.POST(HttpRequest.BodyPublishers.ofString(json)).header("Content-Type", "application/json");
        }
        return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    private Object read(String path, String expression) throws Exception {
        return JsonPath.read(send(path, null).body(), expression);
    }

    @Test
    void isHiddenUnlessExposed() throws Exception {
        start();
        assertThat(send("", null).statusCode()).isEqualTo(404);
    }

    @Test
    void showsFiguresButNoKeysOrValuesAndIsReadOnly() throws Exception {
        KeyspaceCacheManager manager = start(
                EXPOSED,
                "keyspace.defaults.ttl=1h",
                "keyspace.policy=allkeys-lfu",
                "keyspace.lfu-log-factor=0",
                "keyspace.caches.small.cost=250ms");
        Cache cache = manager.getCache("a/b ü");
        IntStream.range(0, 2_000).forEach(i -> cache.put("secret" + i, "secret"));
        Cache small = manager.getCache("small");
        small.put("large", new byte[5_000]);
        small.put("hot", "secret");
        small.get("hot");
        small.get("absent");
        assertThat(read("/a/b%20%C3%BC", "$.sampled")).isEqualTo(1_000);
        assertThat(send("/a/b%20%C3%BC", null).body()).doesNotContain("secret");
        assertThat((int) read("/small", "$.largest[0].size")).isGreaterThan(5_000);
        assertThat((int) read("/small", "$.largest[0].ttl_ms")).isPositive();
        assertThat(read("/small", "$.hottest[0].frequency")).isEqualTo(6);
        assertThat(read("/small", "$.settings.ttl")).isEqualTo("1h");
        assertThat(read("/small", "$.usual_cost_ms")).isEqualTo(250.0);
        assertThat(read("", "$.time_saved_ms")).isEqualTo(250);
        assertThat(send("/unknown", null).statusCode()).isEqualTo(404);
        assertThat(read("", "$.caches[*].name")).isEqualTo(List.of("a/b ü", "small"));
        assertThat(JsonPath.<Map<String, Object>>read(send("", null).body(), "$"))
                .containsAllEntriesOf(Map.of(
                        "keyspace_hits",
                        1,
                        "keyspace_misses",
                        1,
                        "keys",
                        2_002,
                        "maxmemory",
                        1 << 20,
                        "advisor",
                        Map.of("status", "off")))
                .containsKeys("used_memory", "evicted_keys", "expired_keys", "expired_stale_perc");
        assertThat(send("", "{\"hz\": 20}").statusCode()).isEqualTo(405);
    }

    @Test
    void showsTheReserveAndTheEvictionAge(CapturedOutput output) throws Exception {
        Cache codes = start(EXPOSED, "keyspace.caches.codes.minmemory=64kb", "keyspace.caches.codes.max-entries=1")
                .getCache("codes");
        codes.put(1, "one");
        assertThat(output).contains("minmemory=64kb");
        assertThat(read("/codes", "$.settings.minmemory")).isEqualTo("64kb");
        assertThat(send("/codes", null).body()).doesNotContain("eviction_age_seconds");
        codes.put(2, "two");
        assertThat((int) read("", "$.caches[0].eviction_age_seconds")).isBetween(0, 60);
    }

    @Test
    void showsWhereEachSettingCameFrom() throws Exception {
        start(EXPOSED, "keyspace.caches[orders-*].ttl=5m", "keyspace.defaults.max-entries=9")
                .getCache("orders-eu");
        assertThat(read("/orders-eu", "$.settings.ttl")).isEqualTo("5m");
        assertThat(read("/orders-eu", "$.settings.shared")).isEqualTo("none");
        assertThat(read("/orders-eu", "$.origins.ttl")).isEqualTo("keyspace.caches[orders-*].ttl");
        assertThat(read("/orders-eu", "$.origins.max-entries")).isEqualTo("keyspace.defaults.max-entries");
        assertThat(read("/orders-eu", "$.origins.shared")).isEqualTo("default");
    }

    @Test
    void switchesOneCache(CapturedOutput output) throws Exception {
        Cache cache = start(EXPOSED, "management.endpoint.keyspace.access=unrestricted")
                .getCache("a.b");
        cache.put(1, "one");
        Map<String, String> refused = Map.of(
                "{\"caches[a.b].enabled\": false, \"hz\": 0}", "1 to 500",
                "{\"caches[a.b].enabled\": \"perhaps\", \"hz\": 20}", "true or false",
                "{\"caches[a.b].enabled\": \"\"}", "no value",
                "{\"caches[a.b].enabled\": false, \"caches.c.enabled\": false}", "there is no cache 'c'",
                "{\"caches[a.b].ttl\": \"1m\"}", "fixed at start-up");
        for (Map.Entry<String, String> request : refused.entrySet()) {
            HttpResponse<String> response = send("", request.getKey());
            assertThat(response.statusCode()).as(request.getKey()).isEqualTo(400);
            assertThat(response.body()).contains(request.getValue());
        }
        assertThat(read("", "$.settings.hz")).isEqualTo(10);
        assertThat(cache.get(1, String.class)).isEqualTo("one");

        assertThat(send("", "{\"caches[a.b].enabled\": false}").statusCode()).isEqualTo(200);
        assertThat(cache.get(1)).isNull();
        assertThat(read("", "$.caches[0].enabled")).isEqualTo(false);
        assertThat(read("/a.b", "$.origins.enabled")).isEqualTo("changed while running");
        assertThat(output).contains("switched cache 'a.b' off");

        send("", "{\"keyspace.caches[a.b].enabled\": true, \"hz\": 20}");
        assertThat(read("/a.b", "$.settings.enabled")).isEqualTo(true);
        assertThat(read("", "$.settings.hz")).isEqualTo(20);
    }

    @Test
    void changesSettingsAllOrNone(CapturedOutput output) throws Exception {
        KeyspaceCacheManager manager = start(
                EXPOSED,
                "management.endpoint.keyspace.access=unrestricted",
                "management.endpoint.keyspace.show-keys=true",
                "keyspace.advisor.enabled=true");
        manager.getCache("c").put("k".repeat(500), 1);
        assertThat(read("/c", "$.largest[0].key")).isEqualTo("k".repeat(100) + "...");
        assertThat(read("", "$.advisor.status")).isEqualTo("too little data");
        KeyspaceSettings before = manager.keyspace().settings();
        Map<String, String> refused = Map.of(
                "{\"hz\": 20, \"maxmemory\": \"lots\"}", "not a size",
                "{\"hz\": 20, \"polcy\": \"allkeys-lfu\"}", "nearest valid name is policy",
                "{\"samples\": 3, \"maxmemory-samples\": 4}", "disagrees",
                "{\"on-full\": \"throw\"}", "fixed at start-up",
                "{\"hz\": null}", "not a whole number",
                "{}", "names no setting");
        for (Map.Entry<String, String> request : refused.entrySet()) {
            HttpResponse<String> response = send("", request.getKey());
            assertThat(response.statusCode()).as(request.getKey()).isEqualTo(400);
            assertThat(response.body()).contains(request.getValue());
        }
        assertThat(manager.keyspace().settings()).isEqualTo(before);
        HttpResponse<String> changed =
                send("", "{\"maxmemory\": \"64mb\", \"policy\": \"ALLKEYS_LFU\", \"lfu-log-factor\": 3}");
        assertThat(JsonPath.<String>read(changed.body(), "$.settings.policy")).isEqualTo("allkeys-lfu");
        assertThat(manager.keyspace().settings().lfuLogFactor()).isEqualTo(3);
        assertThat(read("", "$.keys")).isEqualTo(1);
        assertThat(output).contains("maxmemory from 1mb to 64mb, policy from allkeys-adaptive to allkeys-lfu");
    }
}
