package dev.keyspace.corpus.loads;

import dev.keyspace.spring.CacheableAll;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import javax.cache.annotation.CacheResult;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** One cached method of each kind that Java can declare. */
class Methods implements MethodSignatures {
    static final String CACHE = "values";

    private final Source source;

    Methods(Source source) {
        this.source = source;
    }

    @Override
    @Cacheable(value = CACHE, unless = "#result == 'uncached'")
    public String plain(String key) {
        return source.load(key);
    }

    @Override
    @Cacheable(value = CACHE, sync = true)
    public String sync(String key) {
        return source.load(key);
    }

    @Override
    @Cacheable(value = CACHE, unless = "#result == 'uncached'")
    public CompletableFuture<String> future(String key) {
        return source.loadLater(key);
    }

    @Override
    @Cacheable(value = CACHE, sync = true)
    public CompletableFuture<String> syncFuture(String key) {
        return source.loadLater(key);
    }

    @Override
    @Cacheable(value = CACHE, unless = "#result == 'uncached'")
    public Mono<String> mono(String key) {
        return Mono.fromFuture(() -> source.loadLater(key));
    }

    @Override
    @Cacheable(value = CACHE, sync = true)
    public Mono<String> syncMono(String key) {
        return Mono.fromFuture(() -> source.loadLater(key));
    }

    @Override
    @Cacheable(value = CACHE, unless = "#result.contains('uncached')")
    public Flux<String> flux(String key) {
        return Mono.fromFuture(() -> source.loadLater(key)).flux();
    }

    @Override
    @Cacheable(value = CACHE, sync = true)
    public Flux<String> syncFlux(String key) {
        return Mono.fromFuture(() -> source.loadLater(key)).flux();
    }

    @Override
    @CacheableAll(CACHE)
    public Map<String, String> bulk(Set<String> keys) {
        return source.loadAll(keys);
    }

    @Override
    @CacheableAll(CACHE)
    public CompletableFuture<Map<String, String>> bulkFuture(Set<String> keys) {
        return source.loadAllLater(keys);
    }

    @Override
    @CacheableAll(CACHE)
    public Mono<Map<String, String>> bulkMono(Set<String> keys) {
        return Mono.fromFuture(() -> source.loadAllLater(keys));
    }

    @Override
    @CacheResult(cacheName = CACHE)
    public String cacheResult(String key) {
        return source.load(key);
    }
}
