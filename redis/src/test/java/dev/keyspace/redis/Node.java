package dev.keyspace.redis;

import dev.keyspace.redis.internal.tier.RedisTier;
import dev.keyspace.spring.CacheEvictKeys;
import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.CacheTtl;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.support.GenericApplicationContext;
import reactor.core.publisher.Mono;

/** One instance of an application with a cache of each shared kind. */
public final class Node implements AutoCloseable {
    public final ConfigurableApplicationContext context;
    public final KeyspaceCacheManager manager;
    public final Methods methods;

    /** Each method runs the body that it is given, and is cached under its first argument. */
    public static class Methods {
        @Cacheable(cacheNames = "values", key = "#p0")
        public Object values(Object key, Callable<Object> body) throws Exception {
            return body.call();
        }

        @Cacheable(cacheNames = "invalidate", key = "#p0")
        public Object invalidate(Object key, Callable<Object> body) throws Exception {
            return body.call();
        }

        @Cacheable(cacheNames = "values", key = "#p0", sync = true)
        public Object sync(Object key, Callable<Object> body) throws Exception {
            return body.call();
        }

        @Cacheable(cacheNames = "values", key = "#p0")
        public Mono<Object> mono(Object key, Mono<Object> body) {
            return body;
        }

        @Cacheable(cacheNames = "values", key = "#p0", sync = true)
        public Mono<Object> syncMono(Object key, Mono<Object> body) {
            return body;
        }

        @Cacheable(cacheNames = "values", key = "#p0")
        @CacheTags("#p1")
        public Object tagged(Object key, String tag, Callable<Object> body) throws Exception {
            return body.call();
        }

        @CachePut(
                cacheNames = {"values", "invalidate"},
                key = "#p0")
        @CacheTags("#p1")
        public Object putTagged(Object key, String tag, Object value) {
            return value;
        }

        @CacheableAll(value = "values", key = "#id")
        public Map<Integer, Object> all(List<Integer> ids, Function<Integer, Object> body) {
            return ids.stream().collect(Collectors.toMap(id -> id, body));
        }

        @CachePut(
                cacheNames = {"values", "invalidate"},
                key = "#p0")
        public Object put(Object key, Object value) {
            return value;
        }

        @Cacheable(cacheNames = "invalidate", key = "#p0", cacheManager = "cacheManager", unless = "#result == null")
        public Object named(Object key, Callable<Object> body) throws Exception {
            return body.call();
        }

        @CacheEvictKeys(value = "values", keys = "#p0")
        public void evictAll(List<Integer> ids) {}

        @CachePut(
                cacheNames = {"values", "invalidate"},
                key = "#p0")
        @CacheTtl("2h")
        public Object putForTwoHours(Object key, Object value) {
            return value;
        }

        @Cacheable(cacheNames = "values", key = "#p0")
        @CacheTtl("1m")
        public Object forAMinute(Object key, Object value) {
            return value;
        }

        @CacheEvict(cacheNames = "values", key = "#p0")
        public Mono<String> evictReactively(Object key) {
            return Mono.just("done");
        }
    }

    /** The application that a node runs. */
    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    @EnableCaching
    @Import(Methods.class)
    public static class Application {}

    public Node(String... properties) {
        this(beans -> {}, properties);
    }

    public Node(ApplicationContextInitializer<GenericApplicationContext> beans, String... properties) {
        context = new SpringApplicationBuilder(Application.class)
                .initializers(beans)
                .properties(
                        "spring.application.name=shop",
                        "spring.main.banner-mode=off",
                        "spring.data.redis.host=" + Server.HOST,
                        "spring.data.redis.client-type=lettuce",
                        "spring.data.redis.repositories.enabled=false",
                        "management.endpoints.web.exposure.include=health",
                        "keyspace.redis.timeout=5s",
                        "keyspace.caches.values.shared=values",
                        "keyspace.caches.invalidate.shared=invalidate")
                .run(Arrays.stream(properties).map(property -> "--" + property).toArray(String[]::new));
        manager = context.getBean(KeyspaceCacheManager.class);
        methods = context.getBean(Methods.class);
    }

    public static Node at(int port, String... more) {
        return new Node(Stream.concat(
                        Stream.of("spring.data.redis.port=" + port, "spring.data.redis.password=" + Server.PASSWORD),
                        Stream.of(more))
                .toArray(String[]::new));
    }

    public static void await(Callable<Boolean> condition) {
        org.awaitility.Awaitility.await()
                .pollInterval(Duration.ofMillis(5))
                .atMost(Duration.ofSeconds(60))
                .until(condition);
    }

    public Cache cache(String name) {
        return manager.getCache(name);
    }

    public boolean holds(String cache, Object key) {
        return manager.getNativeCache(cache).containsKey(key);
    }

    public Object state(String name) {
        return context.getBean(RedisTier.class).describe().get(name);
    }

    public Node connected() {
        await(() ->
                state("state").equals("connected") && state("pending_changes").equals(0L));
        return this;
    }

    /** Returns once this node has applied everything that {@code other} has sent. */
    public void catchUpWith(Node other) {
        other.connected();
        manager.getNativeCache("invalidate").put("marker", 1);
        other.cache("invalidate").evict("marker");
        await(() -> !holds("invalidate", "marker"));
    }

    @Override
    public void close() {
        context.close();
    }
}
