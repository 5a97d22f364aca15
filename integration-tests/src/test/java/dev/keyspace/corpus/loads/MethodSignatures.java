package dev.keyspace.corpus.loads;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What a JDK proxy of {@link Methods} or {@link TaggedMethods} implements. The annotations are on those classes. */
interface MethodSignatures {
    String plain(String key);

    String sync(String key);

    CompletableFuture<String> future(String key);

    CompletableFuture<String> syncFuture(String key);

    Mono<String> mono(String key);

    Mono<String> syncMono(String key);

    Flux<String> flux(String key);

    Flux<String> syncFlux(String key);

    Map<String, String> bulk(Set<String> keys);

    CompletableFuture<Map<String, String>> bulkFuture(Set<String> keys);

    Mono<Map<String, String>> bulkMono(Set<String> keys);

    String cacheResult(String key);
}
