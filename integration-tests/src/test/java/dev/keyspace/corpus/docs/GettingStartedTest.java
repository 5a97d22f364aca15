package dev.keyspace.corpus.docs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.keyspace.corpus.docs.Page.Block;
import dev.keyspace.spring.internal.endpoint.KeyspaceEndpoint;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.test.util.ReflectionTestUtils;

/** Follows the README's first screen and docs/getting-started.md, calling the beans where those use HTTP. */
class GettingStartedTest {
    private final Page page = Page.named("docs/getting-started.md");
    private final Block application = page.blocks("java").get(0);

    /** Boot's other auto-configurations are off, since this module has far more libraries than the reader's application. */
    private final ApplicationContextRunner runner =
            ExampleApplication.runner(page.blocks()).withPropertyValues("spring.boot.enableautoconfiguration=false");

    @Test
    void theReadmesMethodRunsOnceWithinItsTtl() {
        new ExampleApplication(Page.named("README.md").sections("keyspace")).run(shop -> {
            shop.call("product", 7L);
            shop.call("product", 7L);
            assertThat(shop.queries()).isEqualTo(1);
            shop.pass(Duration.ofMinutes(11));
            shop.call("product", 7L);
            assertThat(shop.queries()).isEqualTo(2);
        });
    }

    @Test
    void theGuideNamesTheReadmesDependency() {
        List<Block> xml = Page.named("README.md").blocks("xml");
        assertThat(page.blocks("xml").get(0).text()).isEqualTo(xml.get(0).text());
    }

    @Test
    void theEndpointShowsTheSecondCallAsAHit() {
        runner.run(context -> {
            power(context, 7);
            power(context, 7);
            ObjectMapper json = new ObjectMapper();
            JsonNode shown = json.readTree(json.writeValueAsString(overview(context)));
            JsonNode promised = json.readTree(page.blocks("json").get(0).text());
            assertThat(shown.properties()).containsAll(promised.properties());
            assertThat(shown.has("time_saved_ms")).isTrue();
            assertThat(meters(context)
                            .get("keyspace.time.saved")
                            .functionCounter()
                            .count())
                    .isPositive();
        });
    }

    @Test
    void halfOfFortyResultsAreEvicted() {
        runner.run(context -> {
            int bytes = IntStream.rangeClosed(10, 49)
                    .map(base -> power(context, base).length())
                    .sum();
            assertThat(bytes).isGreaterThan(1024 * 1024);
            assertThat(meters(context).get("keyspace.evicted.keys").gauge().value())
                    .isGreaterThanOrEqualTo(20);
            Map<String, Object> overview = overview(context);
            assertThat((Long) overview.get("used_memory")).isLessThanOrEqualTo((Long) overview.get("maxmemory"));
        });
    }

    private String power(ApplicationContext context, int base) {
        return ReflectionTestUtils.invokeMethod(context.getBean(JavaExamples.classOf(application)), "power", base);
    }

    private static Map<String, Object> overview(ApplicationContext context) {
        return context.getBean(KeyspaceEndpoint.class).overview();
    }

    private static MeterRegistry meters(ApplicationContext context) {
        MeterRegistry registry = new SimpleMeterRegistry();
        context.getBeanProvider(MeterBinder.class).forEach(binder -> binder.bindTo(registry));
        return registry;
    }
}
