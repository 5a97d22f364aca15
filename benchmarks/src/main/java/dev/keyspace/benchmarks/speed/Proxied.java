package dev.keyspace.benchmarks.speed;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import java.io.IOException;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.data.redis.cache.RedisCacheManager;

/** A whole {@code @Cacheable} hit, through Spring's proxy and interceptor. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Proxied {
    private static final int ENTRIES = 1 << 13;

    @Param("KEYSPACE")
    String provider;

    private @Nullable LoopbackRedis redis;
    private AnnotationConfigApplicationContext context;
    private Names names;
    private Object[] requests;

    /** The cached service. */
    @EnableCaching
    public static class Names {
        @Cacheable("names")
        public String of(Object id) {
            return "name " + id;
        }

        @Cacheable(cacheNames = "names", key = "#p0.longValue()")
        public String byExpression(Object id) {
            return "name " + id;
        }

        @Cacheable(cacheNames = "names", key = "#root.args[0]")
        public String byRoot(Object id) {
            return "name " + id;
        }

        @Cacheable(cacheNames = "names", keyGenerator = "firstArgument")
        public String byGenerator(Object id) {
            return "name " + id;
        }

        @Cacheable(cacheNames = "names", condition = "#p0 != null")
        public String withCondition(Object id) {
            return "name " + id;
        }
    }

    @Setup
    public void start() throws IOException {
        context = new AnnotationConfigApplicationContext();
        if (provider.equals("KEYSPACE")) {
            context.register(KeyspaceConfiguration.class);
        } else {
            CacheManager manager = manager();
            context.registerBean(CacheManager.class, () -> manager);
        }
        context.registerBean("firstArgument", KeyGenerator.class, () -> (target, method, arguments) -> arguments[0]);
        context.register(Names.class);
        context.refresh();
        names = context.getBean(Names.class);
        IntStream.range(0, ENTRIES).forEach(i -> names.of(KeyType.LONG.key(i)));
        requests = KeyType.LONG.requests(1 << 18, ENTRIES);
    }

    private CacheManager manager() throws IOException {
        if (provider.equals("REDIS")) {
            redis = new LoopbackRedis();
            return RedisCacheManager.create(redis.connections);
        }

        CaffeineCacheManager caffeine = new CaffeineCacheManager();
        caffeine.setCaffeine(
                Caffeine.newBuilder().maximumSize(10L * ENTRIES / 3).recordStats());
        return caffeine;
    }

    @Benchmark
    public String hit(Cursor cursor) {
        return names.of(cursor.next(requests));
    }

    @Benchmark
    public String hitWithExpression(Cursor cursor) {
        return names.byExpression(cursor.next(requests));
    }

    @Benchmark
    public String hitWithRoot(Cursor cursor) {
        return names.byRoot(cursor.next(requests));
    }

    @Benchmark
    public String hitWithCondition(Cursor cursor) {
        return names.withCondition(cursor.next(requests));
    }

    @Benchmark
    public String hitWithGenerator(Cursor cursor) {
        return names.byGenerator(cursor.next(requests));
    }

    @TearDown
    public void stop() throws IOException {
        context.close();
        if (redis != null) {
            redis.close();
        }
    }
}
