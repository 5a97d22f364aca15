package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.CacheableAll;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.aspectj.lang.JoinPoint;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;
import reactor.core.publisher.Mono;

/** A {@code @CacheableAll} method's {@code Mono} is subscribed to after the call has left the proxy. */
class BulkMonoTest {
    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    private final ApplicationContextRunner runner = new Application().with(Catalogue.class);

    static class Catalogue {
        @CacheableAll("products")
        public Mono<Map<String, String>> products(List<String> ids) {
            return Mono.just(ids.stream().collect(Collectors.toMap(id -> id, id -> "loaded")));
        }

        @CacheableAll(value = "products", key = "T(dev.keyspace.corpus.setups.BulkMonoTest).tenant() + ':' + #id")
        public Mono<Map<String, String>> tenantProducts(List<String> ids) {
            return products(ids);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @EnableAspectJAutoProxy
    static class AspectsEnabled {}

    @Aspect
    static class Audit {
        private final List<Object> arguments = new CopyOnWriteArrayList<>();

        @Before("execution(* products(..))")
        public void record(JoinPoint call) {
            arguments.add(call.getArgs()[0]);
        }
    }

    public static String tenant() {
        return TENANT.get();
    }

    @AfterEach
    void forgetTenant() {
        TENANT.remove();
    }

    @Test
    void aBeforeAspectRunsForTheLoad() {
        runner.withUserConfiguration(AspectsEnabled.class, Audit.class).run(context -> {
            Mono<Map<String, String>> products =
                    context.getBean(Catalogue.class).products(List.of("tea"));

            assertThat(products.block(Application.PATIENCE)).containsExactly(entry("tea", "loaded"));
            assertThat(context.getBean(Audit.class).arguments).containsExactly(List.of("tea"));
        });
    }

    @Test
    void theKeyHasTheTenantOfTheCaller() {
        runner.run(context -> {
            TENANT.set("caller");
            Mono<Map<String, String>> products =
                    context.getBean(Catalogue.class).tenantProducts(List.of("tea"));
            TENANT.set("subscriber");
            products.block(Application.PATIENCE);

            KeyspaceCache<Object, Object> cache = Application.nativeCache(context, "products");
            assertThat(cache.get("caller:tea")).as("the caller's entry").isEqualTo("loaded");
            assertThat(cache.get("subscriber:tea")).as("the subscriber's entry").isNull();
        });
    }
}
