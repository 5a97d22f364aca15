package dev.keyspace.corpus.swap;

import static dev.keyspace.corpus.swap.SwappedApplication.customizer;
import static dev.keyspace.corpus.swap.SwappedApplication.expiry;
import static dev.keyspace.corpus.swap.SwappedApplication.lines;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.ExpiryPolicyBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.expiry.ExpiryPolicy;
import org.ehcache.jsr107.Eh107Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.io.ClassPathResource;

/** Applications from whose JCache manager, customizers or configuration file Boot made a {@code JCacheCacheManager}. */
@ExtendWith(OutputCaptureExtension.class)
class JCacheSwapTest {
    private final SwappedApplication application = new SwappedApplication();

    enum Provider {
        EHCACHE("org.ehcache.jsr107.EhcacheCachingProvider", "swap/ehcache.xml"),
        CAFFEINE("com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider", "swap/caffeine.conf");

        private final String type;
        private final String file;

        Provider(String type, String file) {
            this.type = type;
            this.file = file;
        }

        Configuration<Object, Object> living(Duration ttl) {
            return this == EHCACHE
                    ? ehcache(ExpiryPolicyBuilder.timeToLiveExpiration(ttl))
                    : new CaffeineConfiguration<>().setExpireAfterWrite(OptionalLong.of(ttl.toNanos()));
        }

        /** The manager that the whole JVM shares, Hibernate included. */
        CacheManager manager() {
            return Caching.getCachingProvider(type).getCacheManager();
        }
    }

    private static Configuration<Object, Object> ehcache(ExpiryPolicy<Object, Object> expiry) {
        return Eh107Configuration.fromEhcacheCacheConfiguration(CacheConfigurationBuilder.newCacheConfigurationBuilder(
                        Object.class, Object.class, ResourcePoolsBuilder.heap(100))
                .withExpiry(expiry));
    }

    /** Creates a cache the way that JHipster's applications do. */
    private static void create(CacheManager manager, String name, Configuration<Object, Object> configuration) {
        Cache<Object, Object> cache = manager.getCache(name);
        if (cache != null) {
            cache.clear();
        } else {
            manager.createCache(name, configuration);
        }
    }

    private static void createAll(Provider provider, CacheManager manager) {
        create(manager, "users", provider.living(Duration.ofHours(1)));
        create(manager, "users", provider.living(Duration.ofHours(2)));
        create(manager, "never", provider.living(Duration.ZERO));
        create(manager, "eternal", new MutableConfiguration<>());
        create(
                manager,
                "prices",
                new MutableConfiguration<>()
                        .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ONE_MINUTE)));
        create(
                manager,
                "idle",
                new MutableConfiguration<>()
                        .setExpiryPolicyFactory(
                                TouchedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.TEN_MINUTES)));
    }

    private void assertAllAreTakenOver(ApplicationContextRunner runner) {
        runner.run(context -> {
            assertThat(application.usersAround(context, Duration.ofHours(1))).containsExactly(1, 1, 2);
            assertThat(List.of("never", "eternal", "prices", "idle"))
                    .map(cache -> expiry(context, cache))
                    .containsExactly("off", "PT0S/PT0S", "PT1M/PT0S", "PT0S/PT10M");
        });
    }

    private static void assertTheFileIsTakenOver(ApplicationContextRunner runner) {
        runner.run(context -> assertThat(List.of("users", "prices", "eternal"))
                .map(cache -> expiry(context, cache))
                .containsExactly("PT2M/PT0S", "PT0S/PT3M", "PT0S/PT0S"));
    }

    private ApplicationContextRunner with(Consumer<CacheManager> body) {
        return application.runner().withInitializer(customizer("regions", "JCacheManagerCustomizer", body));
    }

    @ParameterizedTest
    @EnumSource
    void customizersAreReadWithoutCreatingACache(Provider provider, CapturedOutput output) {
        try (CacheManager shared = provider.manager()) {
            assertAllAreTakenOver(with(manager -> createAll(provider, manager))
                    .withPropertyValues("spring.cache.jcache.provider=" + provider.type));
            assertThat(shared.isClosed()).isFalse();
            assertThat(shared.getCacheNames()).isEmpty();
        }
        assertThat(output)
                .contains("from the JCacheManagerCustomizer bean 'regions': 'idle'")
                .doesNotContain("WARN");
    }

    @ParameterizedTest
    @EnumSource
    void theApplicationsManagerIsReadAsItIs(Provider provider, CapturedOutput output) {
        try (CacheManager shared = provider.manager()) {
            createAll(provider, shared);
            shared.getCache("users").put("kept", "by Hibernate");
            assertAllAreTakenOver(application
                    .runner()
                    .withBean("jcache", CacheManager.class, () -> shared, bean -> bean.setDestroyMethodName("")));
            assertThat(shared.getCache("users").get("kept")).isEqualTo("by Hibernate");
            assertThat(shared.getCacheNames()).hasSize(5);
        }
        assertThat(output).doesNotContain("WARN");
    }

    @ParameterizedTest
    @EnumSource
    void theConfigurationFileIsRead(Provider provider, CapturedOutput output) {
        assertTheFileIsTakenOver(application
                .runner()
                .withPropertyValues(
                        "spring.cache.jcache.provider=" + provider.type,
                        "spring.cache.jcache.config=classpath:" + provider.file));
        assertThat(output)
                .contains("from spring.cache.jcache.config: 'prices' {max-idle: 3m}, 'users' {ttl: 2m}.")
                .doesNotContain("WARN");
    }

    @ParameterizedTest
    @EnumSource
    void theFileOfTheApplicationsManagerIsRead(Provider provider) throws IOException {
        URI file = new ClassPathResource(provider.file).getURI();
        assertTheFileIsTakenOver(application
                .runner()
                .withBean(
                        "jcache",
                        CacheManager.class,
                        () -> Caching.getCachingProvider(provider.type).getCacheManager(file, null)));
    }

    @Test
    void anEhcacheTemplateReachesACacheThatCodeCreates() {
        with(manager -> manager.createCache("templated", new MutableConfiguration<>()))
                .withPropertyValues("spring.cache.jcache.config=swap/ehcache.xml")
                .run(context -> assertThat(expiry(context, "templated")).isEqualTo("PT2M/PT0S"));
    }

    @Test
    void theWarningStaysWhenTheApplicationHasAJCacheManager(CapturedOutput output) {
        CacheManager manager = Provider.EHCACHE.manager();
        manager.createCache(
                "users",
                ehcache(ExpiryPolicyBuilder.expiry()
                        .create((key, value) -> Duration.ofDays(1))
                        .build()));
        application
                .runner()
                .withBean("jcache", CacheManager.class, () -> manager)
                .withPropertyValues("keyspace.caches.orders.ttl=1m")
                .run(context -> assertThat(expiry(context, "users")).isEqualTo("PT0S/PT0S"));
        assertThat(lines(output, "WARN"))
                .singleElement()
                .asString()
                .contains("'jcache', so these caches now have none: 'prices', 'users'.");
    }

    @ParameterizedTest
    @ValueSource(strings = {"classpath:missing.xml", "classpath:swap/caffeine.conf"})
    void aFileThatCannotBeReadDoesNotStopStartUp(String file, CapturedOutput output) {
        application
                .runner()
                .withPropertyValues("spring.cache.jcache.config=" + file)
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(output).contains("spring.cache.jcache.config, so these caches now have none: 'prices', 'users'.");
    }

    @Test
    void aCustomizerThatNeedsTheRealManagerDoesNotStopStartUp(CapturedOutput output) {
        with(manager -> manager.unwrap(org.ehcache.CacheManager.class))
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(output).contains("'regions', so these caches now have none: 'prices', 'users'.");
    }
}
