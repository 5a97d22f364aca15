package dev.keyspace.redis;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.tracing.MicrometerTracing;
import io.micrometer.observation.ObservationRegistry;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

/** The tier beside the application's own use of Redis: its client, password, time-out, tracing and health groups. */
@Tag("slow")
@Timeout(120)
class ApplicationTest extends Servers {
    private static final String JEDIS = "spring.data.redis.client-type=jedis";

    @ParameterizedTest
    @ValueSource(strings = {"include", "exclude"})
    void aHealthGroupThatNamesRedisKeepsBootsIndicator(String list) throws Exception {
        Node a = node(server(), "management.endpoint.health.group.ready." + list + "=ping,redis");
        Object health = a.context.getBean("healthEndpoint");
        Object overall = health.getClass().getMethod("health").invoke(health);
        assertThat(overall).extracting("components.redis.details.version").isNotNull();
        assertThat(overall).extracting("components.keyspace.details.state").isNotNull();
    }

    @Test
    void anApplicationOnJedisSharesAndKeepsJedis() throws Exception {
        int port = server("requirepass secret");
        String url = "spring.data.redis.url=redis://:secret@127.0.0.1:" + port + "/2";
        Node a = node(url, JEDIS);
        assertThat(a.context.getBean(RedisConnectionFactory.class)).isInstanceOf(JedisConnectionFactory.class);
        share(a, node(url));
    }

    @Test
    void anApplicationOnAnotherClientSharesThroughBootsProperties() throws Exception {
        int port = server("requirepass secret");
        String[] properties = {
            "spring.data.redis.port=" + port, "spring.data.redis.password=secret", "spring.data.redis.database=2"
        };
        Node byUrl = closedLater(new Node(
                ApplicationTest::addAnotherClient, "spring.data.redis.url=redis://:secret@127.0.0.1:" + port + "/2"));
        share(closedLater(new Node(ApplicationTest::addAnotherClient, properties)), byUrl);
        share(byUrl, node(properties));
    }

    @Test
    void anotherClientOnACluster() throws Exception {
        String nodes = "spring.data.redis.cluster.nodes=" + addresses(cluster(2));
        share(closedLater(new Node(ApplicationTest::addAnotherClient, nodes)), node(nodes, JEDIS));
    }

    /** Like Redisson's, this factory shows nothing of its settings. */
    private static void addAnotherClient(GenericApplicationContext beans) {
        Object identity = new Object();
        beans.registerBean(RedisConnectionFactory.class, () -> (RedisConnectionFactory) Proxy.newProxyInstance(
                beans.getClassLoader(),
                new Class<?>[] {RedisConnectionFactory.class},
                (proxy, method, arguments) -> method.invoke(identity, arguments)));
    }

    @Test
    void withoutLettuceStartUpSaysWhatToAdd() {
        assertThatThrownBy(() -> new Node(beans -> beans.setClassLoader(new FilteredClassLoader("io.lettuce")), JEDIS))
                .rootCause()
                .hasMessageContainingAll("io.lettuce:lettuce-core", "client-type");
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void startUpSaysIfLettuceMayHaveTakenThePlaceOfJedis(CapturedOutput output) throws Exception {
        int port = server();
        node(port);
        assertThat(output).doesNotContain("Lettuce over Jedis");

        closedLater(new Node(
                beans -> ((MapPropertySource)
                                beans.getEnvironment().getPropertySources().get("defaultProperties"))
                        .getSource()
                        .remove("spring.data.redis.client-type"),
                "spring.data.redis.port=" + port));

        assertThat(output).contains("Lettuce over Jedis", "spring.data.redis.client-type");
    }

    @ParameterizedTest
    @ValueSource(strings = {"lettuce", "jedis"})
    void aNewPasswordIsUsedForTheNextConnection(String client) throws Exception {
        int port = server("user shop on >old ~* &* +@all");
        Node a = node(
                port,
                "spring.data.redis.username=shop",
                "spring.data.redis.password=old",
                "spring.data.redis.client-type=" + client);
        SmartLifecycle factory = (SmartLifecycle) a.context.getBean(RedisConnectionFactory.class);
        cli(port, "acl setuser shop resetpass >new");
        cli(port, "client kill user shop");
        await(() -> a.state("state").equals("disconnected"));
        factory.stop();
        if (factory instanceof LettuceConnectionFactory lettuce) {
            lettuce.getStandaloneConfiguration().setPassword("new");
        } else {
            ((JedisConnectionFactory) factory).getStandaloneConfiguration().setPassword("new");
        }
        factory.start();
        share(a, node(port));
    }

    @Test
    void theApplicationsTimeOutDoesNotCapOurs() throws Exception {
        int port = server();
        Node a = node(port, "spring.data.redis.timeout=100ms", "keyspace.redis.timeout=60s");
        node(port).cache("values").put("k", "shared");
        // A read during which a loaded machine has ended the link shows nothing, and is made again.
        await(() -> {
            a.connected().manager.getNativeCache("values").clear();
            Object flushes = a.state("local_flushes");
            cli(port, "client pause 700");
            Object read = a.cache("values").get("k", String.class);
            if (!flushes.equals(a.state("local_flushes")) || !a.state("state").equals("connected")) {
                return false;
            }
            assertThat(read).isEqualTo("shared");
            return true;
        });
    }

    @Test
    void ourCommandsAreNotObserved() throws Exception {
        int port = server();
        List<String> observed = new CopyOnWriteArrayList<>();
        ObservationRegistry registry = ObservationRegistry.create();
        registry.observationConfig().observationHandler(context -> observed.add(context.getName()));
        ClientResources resources = ClientResources.builder()
                .tracing(new MicrometerTracing(registry, "redis"))
                .build();
        closedLater(resources::shutdown);
        Node a = closedLater(new Node(
                beans -> beans.getBeanFactory().registerSingleton("resources", resources),
                "spring.data.redis.port=" + port));
        a.connected().cache("values").put("k", "v");
        assertThat(observed).isEmpty();
        a.context.getBean(StringRedisTemplate.class).hasKey("own");
        assertThat(observed).isNotEmpty();
    }
}
