package dev.keyspace.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** A setting that has no effect gives one warning with the likely fix, and a correct one gives none. */
@ExtendWith(OutputCaptureExtension.class)
class WarningsTest {
    private final ApplicationContextRunner runner = Contexts.runner().withBean(Methods.class);

    public static class Methods {
        @Cacheable({"products", "productDetails", "users", "user"})
        public int find(int id) {
            return id;
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            keyspace.lfu-log-factor=5                  | Set keyspace.policy: allkeys-lfu
            keyspace.lfu-decay-time=5                  | Set keyspace.policy: allkeys-lfu
            keyspace.caches.prodcuts.ttl=1m            | Did you mean keyspace.caches[products]?
            keyspace.caches.product-details.ttl=1m     | Did you mean keyspace.caches[productDetails]?
            keyspace.caches.user?.ttl=1m               | Name each cache
            keyspace.caches[a*,b*].ttl=1m              | Name each cache
            keyspace.caches.a,b.ttl=1m                 | Name each cache
            spring.cache.keyspace.maxmemory=1mb        | Write it as keyspace.maxmemory.
            spring.keyspace.defaults.ttl=1m            | Write it as keyspace.defaults.ttl.
            keyspace.maxmemory=256                     | Did you mean 256mb?
            keyspace.caches.users.maxmemory=64         | Did you mean 64mb?
            spring.cache.caffeine.spec=maximumSize=500 | keyspace.defaults: {max-entries: 500}
            spring.cache.jcache.config=ehcache.xml     | "[users]": {ttl:
            spring.cache.redis.cache-null-values=false | keyspace.defaults.cache-null-values: false
            """)
    void warnsOnce(String property, String fix, CapturedOutput output) {
        runner.withPropertyValues(property)
                .run(context -> context.getBean(Methods.class).find(1));
        assertThat(output.getAll().lines().filter(line -> line.contains("WARN") && !line.contains("refused")))
                .singleElement()
                .asString()
                .contains(fix);
    }

    @Test
    void aCacheThatCodeNamesIsCheckedAtItsFirstUse(CapturedOutput output) {
        runner.withPropertyValues("keyspace.caches.invoice.ttl=1m")
                .run(context -> Contexts.manager(context).getCache("invoices"));
        assertThat(output).contains("Did you mean keyspace.caches[invoices]?");
    }

    @Test
    void aCorrectConfigurationIsQuietAndAVariableMakesNoCache(CapturedOutput output) {
        runner.withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new SystemEnvironmentPropertySource(
                                "variables", Map.of("KEYSPACE_CACHES_PRODUCTDETAILS_TTL", "1m"))))
                .withPropertyValues(
                        "keyspace.policy=volatile-lfu",
                        "keyspace.lfu-log-factor=5",
                        "keyspace.caches.users.ttl=1m",
                        "keyspace.caches.user*.ttl=1m",
                        "keyspace.caches.shard1.ttl=1m",
                        "spring.keyspace.name=shop",
                        "keyspace=shop",
                        "spring.cache.caffeine.spec=expireAfterWrite=1h,recordStats")
                .run(context -> {
                    context.getBean(Methods.class).find(1);
                    KeyspaceCacheManager manager = Contexts.manager(context);
                    manager.getCache("shard2");
                    assertThat(manager.getCacheNames()).doesNotContain("productdetails");
                    assertThat(manager.getNativeCache("productDetails")
                                    .settings()
                                    .ttl())
                            .hasMinutes(1);
                });
        assertThat(output).doesNotContain("WARN");
    }
}
