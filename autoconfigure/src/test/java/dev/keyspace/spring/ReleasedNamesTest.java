package dev.keyspace.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.jayway.jsonpath.JsonPath;
import dev.keyspace.spring.internal.endpoint.EndpointTest;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.ClassPathResource;

/** Users' configuration, dashboards and scripts depend on these names, so the lists under released/ only ever grow. */
class ReleasedNamesTest {
    private static ConfigurableApplicationContext context;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        context = new SpringApplicationBuilder(EndpointTest.Application.class)
                .properties(released("properties").toArray(String[]::new))
                .properties(
                        "server.address=127.0.0.1",
                        "server.port=0",
                        "server.shutdown=immediate",
                        "management.endpoints.web.exposure.include=keyspace",
                        "folder=" + folder)
                .run();
        Cache cache = Contexts.manager(context).getCache("named");
        for (int key = 0; key < 6_000; key++) {
            cache.get(key % 10, () -> "value");
        }
        Contexts.until(() -> !Contexts.manager(context)
                .keyspace()
                .advice()
                .orElseThrow()
                .hitRatios()
                .isEmpty());
    }

    @AfterAll
    static void stop() {
        context.close();
    }

    private static List<String> released(String list) throws IOException {
        return new ClassPathResource("released/" + list + ".txt")
                .getContentAsString(StandardCharsets.UTF_8)
                .lines()
                .toList();
    }

    private static Map<String, Object> endpoint(String path) throws IOException {
        String port = context.getEnvironment().getProperty("local.server.port");
        try (var body = URI.create("http://127.0.0.1:" + port + "/actuator/keyspace" + path)
                .toURL()
                .openStream()) {
            return JsonPath.read(body, "$");
        }
    }

    @Test
    void everyPropertyStillTakesEffect() throws IOException {
        Map<String, Object> global = JsonPath.read(endpoint(""), "$.settings");
        Map<String, Object> named = JsonPath.read(endpoint("/named"), "$.settings");
        Contexts.manager(context).getCache("other");
        Map<String, Object> defaults = JsonPath.read(endpoint("/other"), "$.settings");
        assertThat(Stream.of(lines("", global), lines("caches.named.", named), lines("defaults.", defaults))
                        .flatMap(lines -> lines))
                .containsAll(released("properties").stream()
                        // The endpoint shows no others. That they are still known is proved by the start.
                        .filter(
                                line -> !line.matches(
                                        "management.*|keyspace.(enabled|maxmemory-|redis|serialization|snapshot.file|.*shared).*"))
                        .toList());
    }

    private static Stream<String> lines(String scope, Map<String, Object> settings) {
        return settings.entrySet().stream().map(setting -> "keyspace." + scope + setting);
    }

    @Test
    void everyMeterKeepsItsTypeUnitAndTags() throws IOException {
        assertThat(context.getBean(MeterRegistry.class).getMeters().stream().map(ReleasedNamesTest::describe))
                .containsAll(released("meters"));
    }

    private static String describe(Meter meter) {
        Meter.Id id = meter.getId();
        return id.getName() + " " + id.getType() + (id.getBaseUnit() == null ? "" : " " + id.getBaseUnit())
                + id.getTags().stream().map(Tag::getKey).collect(Collectors.joining(",", " [", "]"));
    }

    @Test
    void everyEndpointFieldIsStillThere() throws IOException {
        assertThat(Stream.concat(fields("overview", endpoint("")), fields("cache", endpoint("/named"))))
                .containsAll(released("endpoint"));
    }

    private static Stream<String> fields(String path, Object json) {
        if (json instanceof Map<?, ?> members) {
            return members.entrySet().stream().flatMap(each -> fields(path + "/" + each.getKey(), each.getValue()));
        }
        if (json instanceof List<?> elements) {
            return elements.stream().flatMap(element -> fields(path + "[]", element));
        }
        return Stream.of(path + (json instanceof Number ? " number" : json instanceof Boolean ? " flag" : " text"));
    }
}
