package dev.keyspace.corpus.setups;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.keyspace.Keyspace;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import reactor.core.publisher.Mono;

/** {@code @CacheableAll} gives a cache's failures to the {@code CacheErrorHandler}, as {@code @Cacheable} does. */
class BulkErrorHandlerTest {
    private final ApplicationContextRunner runner = new Application().with(FailingCaches.class, Catalogue.class);

    @Configuration(proxyBeanMethods = false)
    static class FailingCaches {
        @Bean
        KeyspaceCacheManager cacheManager() {
            return new KeyspaceCacheManager(Keyspace.builder().build(), FailingCaches::failing);
        }

        /** Gives a wrapper that cannot read the key "unreadable", nor write the key "unwritable". */
        private static Cache failing(Cache cache) {
            MethodInterceptor failures = call -> {
                String method = call.getMethod().getName();
                List<Object> arguments = Arrays.asList(call.getArguments());
                if (method.equals("get") && arguments.contains("unreadable")) {
                    throw new IllegalStateException("Cannot read");
                }
                if (method.equals("retrieve") && arguments.contains("unreadable")) {
                    return CompletableFuture.failedFuture(new IllegalStateException("Cannot read"));
                }
                if (method.equals("put") && arguments.contains("unwritable")) {
                    throw new IllegalStateException("Cannot write");
                }
                return call.proceed();
            };
            ProxyFactory wrapper = new ProxyFactory(Cache.class, failures);
            wrapper.setTarget(cache);
            return (Cache) wrapper.getProxy();
        }
    }

    static class RecordedErrors extends SimpleCacheErrorHandler implements CachingConfigurer {
        private final List<String> errors = new CopyOnWriteArrayList<>();

        @Override
        public CacheErrorHandler errorHandler() {
            return this;
        }

        @Override
        public void handleCacheGetError(RuntimeException failure, Cache cache, Object key) {
            errors.add("%s %s from %s".formatted(failure.getMessage(), key, cache.getName()));
        }

        @Override
        public void handleCachePutError(RuntimeException failure, Cache cache, Object key, Object value) {
            errors.add("%s %s=%s to %s".formatted(failure.getMessage(), key, value, cache.getName()));
        }
    }

    static class Catalogue {
        @CacheableAll("products")
        public Map<String, String> plain(List<String> ids) {
            return ids.stream().collect(Collectors.toMap(id -> id, id -> "loaded"));
        }

        @CacheableAll("products")
        public CompletableFuture<Map<String, String>> future(List<String> ids) {
            return completedFuture(plain(ids));
        }

        @CacheableAll("products")
        public Mono<Map<String, String>> mono(List<String> ids) {
            return Mono.just(plain(ids));
        }
    }

    enum Shape {
        PLAIN,
        FUTURE,
        MONO;

        Map<String, String> call(ApplicationContext context, String... ids) {
            Catalogue catalogue = context.getBean(Catalogue.class);
            return switch (this) {
                case PLAIN -> catalogue.plain(List.of(ids));
                case FUTURE -> catalogue.future(List.of(ids)).join();
                case MONO -> catalogue.mono(List.of(ids)).block(Application.PATIENCE);
            };
        }
    }

    @ParameterizedTest
    @EnumSource
    void aHandledGetErrorCountsAsAMiss(Shape shape) {
        runner.withBean(RecordedErrors.class).run(context -> {
            assertThat(shape.call(context, "unreadable", "tea"))
                    .containsExactly(entry("unreadable", "loaded"), entry("tea", "loaded"));
            assertThat(context.getBean(RecordedErrors.class).errors)
                    .containsExactly("Cannot read unreadable from products");
        });
    }

    @ParameterizedTest
    @EnumSource
    void aHandledPutErrorCostsOnlyItsOwnEntry(Shape shape) {
        runner.withBean(RecordedErrors.class).run(context -> {
            assertThat(shape.call(context, "unwritable", "tea"))
                    .containsExactly(entry("unwritable", "loaded"), entry("tea", "loaded"));
            assertThat(context.getBean(RecordedErrors.class).errors)
                    .containsExactly("Cannot write unwritable=loaded to products");
            assertThat(context.getBean(CacheManager.class).getCache("products").get("tea", String.class))
                    .isEqualTo("loaded");
        });
    }

    @ParameterizedTest
    @EnumSource
    void theDefaultHandlerThrowsAGetError(Shape shape) {
        runner.run(context ->
                assertThatThrownBy(() -> shape.call(context, "unreadable")).hasMessageContaining("Cannot read"));
    }

    @ParameterizedTest
    @EnumSource
    void theDefaultHandlerThrowsAPutError(Shape shape) {
        runner.run(context ->
                assertThatThrownBy(() -> shape.call(context, "unwritable")).hasMessageContaining("Cannot write"));
    }
}
