package dev.keyspace.sample;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SampleIT {
    @Test
    void worksAsPackaged() throws Exception {
        cachesEvictsAndExpiresWithinItsBudget(false);
    }

    @Test
    @Tag("slow")
    void worksAheadOfTime() throws Exception {
        cachesEvictsAndExpiresWithinItsBudget(true);
    }

    private void cachesEvictsAndExpiresWithinItsBudget(boolean aheadOfTime) throws Exception {
        try (PackagedSample sample = new PackagedSample("-Dspring.aot.enabled=" + aheadOfTime)) {
            assertThat(sample.log()).contains("Keyspace started").doesNotContain("WARN");
            assertThat(sample.get("/products/7")).isEqualTo(sample.get("/products/7"));
            assertThat(sample.metric("cache.gets?tag=result:hit")).isOne();
            sample.get("/categories/category-7");
            assertThat(sample.send("PUT", "/products/7", "{\"price\": 0.25}").statusCode())
                    .isEqualTo(200);
            assertThat(sample.get("/products/7")).contains("0.25");
            assertThat(sample.get("/categories/category-7")).contains("0.25");
            sample.send("DELETE", "/products/7", "");
            assertThat(sample.send("GET", "/products/7", "").statusCode()).isEqualTo(404);
            assertThat(sample.get("/reports/3")).isEqualTo(sample.get("/reports/3"));
            assertThat(sample.metric("keyspace.time.saved?tag=cache:reports")).isGreaterThan(0.05);
            assertThat(sample.json("/products?ids=9,7,8,9").findValuesAsText("id"))
                    .containsExactly("9", "8");
            assertThatExpiredValuesCoverAnOutage(sample);
            assertThat(sample.get("/actuator/caches")).contains("products", "categories", "stock");

            assertThat(sample.send("POST", "/demo/zipf?seconds=0", "").statusCode())
                    .isEqualTo(400);
            assertThat(sample.send("POST", "/demo/zipf?seconds=60", "").statusCode())
                    .isEqualTo(200);
            PackagedSample.await(() -> sample.metric("keyspace.evicted.keys?tag=cache:products") > 0
                    && sample.metric("keyspace.expired.keys") > 0);
            sample.send("DELETE", "/demo", "");
            double maxmemory = sample.metric("keyspace.maxmemory");
            assertThat(sample.metric("keyspace.used.memory")).isBetween(maxmemory * 0.8, maxmemory);
            assertThat(sample.send("POST", "/actuator/keyspace", "{\"maxmemory\": \"1mb\"}")
                            .statusCode())
                    .isEqualTo(200);
            PackagedSample.await(
                    () -> sample.json("/actuator/keyspace").get("used_memory").asLong() <= 1 << 20);
            assertThatDocumentedMetricsExist(sample.get("/actuator/prometheus"));
        }
    }

    private static void assertThatExpiredValuesCoverAnOutage(PackagedSample sample) throws Exception {
        String stock = sample.get("/products/8/stock");
        sample.send("PUT", "/demo/database", "{\"down\": true}");
        PackagedSample.await(
                () -> sample.get("/products/8/stock").equals(stock) && sample.metric("keyspace.stale.served") > 0);
        assertThat(sample.send("GET", "/products/9/stock", "").statusCode()).isEqualTo(503);
        sample.send("PUT", "/demo/database", "{\"down\": false}");
    }

    private static void assertThatDocumentedMetricsExist(String scrape) throws IOException {
        String dashboard = String.join(
                " ",
                new ObjectMapper()
                        .readTree(new File("../docs/grafana-dashboard.json"))
                        .findValuesAsText("expr"));
        for (String queries : List.of(dashboard, Files.readString(Path.of("../docs/alerts.yml")))) {
            assertThat(Pattern.compile("\\b(keyspace|cache)_(?!manager)\\w+")
                            .matcher(queries)
                            .results()
                            .map(MatchResult::group))
                    .isNotEmpty()
                    .allSatisfy(metric -> assertThat(scrape).containsPattern("(?m)^" + metric + "[{ ]"));
        }
    }
}
