package dev.keyspace.benchmarks.replay;

import static java.util.stream.Collectors.toMap;

import dev.keyspace.spring.CacheableAll;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import reactor.core.publisher.Mono;

/** A Boot application that calls each kind of cached method, for {@link SpringLogTest} to read its log. */
@EnableAutoConfiguration
@EnableCaching
class LoggingApplication {
    public static void main(String[] arguments) {
        try (ConfigurableApplicationContext context = SpringApplication.run(LoggingApplication.class, arguments)) {
            System.out.println(context.getBean(CacheManager.class).getClass().getSimpleName());
            if (context.getBean(CacheManager.class) instanceof CaffeineCacheManager caffeine) {
                caffeine.setAsyncCacheMode(true);
            }
            LoggingApplication shop = context.getBean(LoggingApplication.class);
            for (int id : new int[] {1, 2, 1}) {
                shop.plain(id);
                shop.sync(id, "it's [x], y");
                shop.future(id).join();
                shop.syncFuture(id).join();
                shop.mono(id).block();
            }
            shop.plain(-1);
            shop.bulk(List.of(1, 3));
            shop.put(1);
            shop.evict(1);
            shop.clear();
        }
    }

    @Cacheable(value = "plain", condition = "#p0 > 0")
    public String plain(int id) {
        return "value";
    }

    @Cacheable(value = "sync", sync = true)
    public String sync(int id, String text) {
        return "value";
    }

    @Cacheable("future")
    public CompletableFuture<String> future(int id) {
        return CompletableFuture.completedFuture("value");
    }

    @Cacheable(value = "syncFuture", sync = true)
    public CompletableFuture<String> syncFuture(int id) {
        return CompletableFuture.completedFuture("value");
    }

    @Cacheable("mono")
    public Mono<String> mono(int id) {
        return Mono.just("value");
    }

    @CacheableAll("plain")
    public Map<Integer, String> bulk(List<Integer> ids) {
        return ids.stream().collect(toMap(id -> id, id -> "value"));
    }

    @CachePut("plain")
    public String put(int id) {
        return "value";
    }

    @CacheEvict("plain")
    public void evict(int id) {}

    @CacheEvict(value = "plain", allEntries = true)
    public void clear() {}
}
