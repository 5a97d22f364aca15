package dev.keyspace.corpus.loads;

import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.CacheTtl;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The same methods, with each entry tagged by its key. They are apart because tags change how a value is stored. */
@CacheTtl(expression = Source.TTL)
class TaggedMethods extends Methods {
    TaggedMethods(Source source) {
        super(source);
    }

    @Override
    @CacheTags("#key")
    public String plain(String key) {
        return super.plain(key);
    }

    @Override
    @CacheTags("#key")
    public String sync(String key) {
        return super.sync(key);
    }

    @Override
    @CacheTags("#key")
    public CompletableFuture<String> future(String key) {
        return super.future(key);
    }

    @Override
    @CacheTags("#key")
    public CompletableFuture<String> syncFuture(String key) {
        return super.syncFuture(key);
    }

    @Override
    @CacheTags("#key")
    public Mono<String> mono(String key) {
        return super.mono(key);
    }

    @Override
    @CacheTags("#key")
    public Mono<String> syncMono(String key) {
        return super.syncMono(key);
    }

    @Override
    @CacheTags("#key")
    public Flux<String> flux(String key) {
        return super.flux(key);
    }

    @Override
    @CacheTags("#key")
    public Flux<String> syncFlux(String key) {
        return super.syncFlux(key);
    }

    @Override
    @CacheTags("#id")
    public Map<String, String> bulk(Set<String> keys) {
        return super.bulk(keys);
    }

    @Override
    @CacheTags("#id")
    public CompletableFuture<Map<String, String>> bulkFuture(Set<String> keys) {
        return super.bulkFuture(keys);
    }

    @Override
    @CacheTags("#id")
    public Mono<Map<String, String>> bulkMono(Set<String> keys) {
        return super.bulkMono(keys);
    }
}
