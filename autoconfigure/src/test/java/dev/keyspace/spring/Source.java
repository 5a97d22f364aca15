package dev.keyspace.spring;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A source that tests can break, behind every kind of cached method. A value is its key and the source's version. */
public class Source {
    private final List<Object> loads = new CopyOnWriteArrayList<>();
    private volatile int version = 1;
    private volatile Runnable during = () -> {};

    /** The kinds of method for one key. All share their entries, and tag them with the key's parity and the value. */
    public enum Kind {
        PLAIN(Source::plain),
        SYNC(Source::sync),
        OPTIONAL((source, id) -> source.optional(id).orElse(null)),
        FUTURE((source, id) -> source.future(id).join()),
        SYNC_FUTURE((source, id) -> source.syncFuture(id).join()),
        MONO((source, id) -> source.mono(id).block()),
        SYNC_MONO((source, id) -> source.syncMono(id).block()),
        ALL((source, id) -> source.all(List.of(id)).get(id)),
        ALL_FUTURE((source, id) -> source.allLater(Set.of(id)).join().get(id)),
        ALL_MONO((source, id) -> source.allMono(List.of(id)).block().get(id));

        private final BiFunction<Source, Integer, String> call;

        Kind(BiFunction<Source, Integer, String> call) {
            this.call = call;
        }

        public String read(Source source, int id) {
            return call.apply(source, id);
        }
    }

    public List<Object> loads() {
        return loads;
    }

    public void change() {
        version++;
    }

    /** Runs in every load from now on, after the source has been read. */
    public void during(Runnable step) {
        during = step;
    }

    private String load(int id) {
        loads.add(id);
        String value = id + "v" + version;
        during.run();
        return id < 0 ? null : value;
    }

    private Map<Integer, String> load(Collection<Integer> ids) {
        loads.add(List.copyOf(ids));
        Map<Integer, String> found = new HashMap<>();
        ids.stream().filter(id -> id >= 0).forEach(id -> found.put(id, id + "v" + version));
        during.run();
        return found;
    }

    @Cacheable("items")
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public String plain(int id) {
        return load(id);
    }

    @Cacheable(cacheNames = "items", sync = true)
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public String sync(int id) {
        return load(id);
    }

    @Cacheable(cacheNames = "items", key = "#id")
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public Optional<String> optional(int id) {
        return Optional.ofNullable(load(id));
    }

    @Cacheable("items")
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public CompletableFuture<String> future(int id) {
        return CompletableFuture.completedFuture(id).thenApply(this::load);
    }

    @Cacheable(cacheNames = "items", sync = true)
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public CompletableFuture<String> syncFuture(int id) {
        return CompletableFuture.completedFuture(load(id));
    }

    @Cacheable("items")
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public Mono<String> mono(int id) {
        return Mono.fromSupplier(() -> load(id));
    }

    @Cacheable(cacheNames = "items", sync = true)
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public Mono<String> syncMono(int id) {
        return Mono.fromSupplier(() -> load(id));
    }

    @CacheableAll("items")
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public Map<Integer, String> all(Collection<Integer> ids) {
        return load(ids);
    }

    @CacheableAll("items")
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public CompletableFuture<Map<Integer, String>> allLater(Set<Integer> ids) {
        return CompletableFuture.completedFuture(ids).thenApply(this::load);
    }

    @CacheableAll("items")
    @CacheTags({"'odd:' + #id % 2", "#result.toUpperCase()"})
    public Mono<Map<Integer, String>> allMono(List<Integer> ids) {
        return Mono.fromSupplier(() -> load(ids));
    }

    @CacheableAll(value = "named", key = "#tenant + ':' + #id", cacheMissing = true)
    public Map<Integer, String> allOf(String tenant, List<Integer> ids) {
        return load(ids);
    }

    @Cacheable("lists")
    @CacheTags("#result")
    public Flux<String> flux(int id) {
        return Flux.defer(() -> Flux.just(load(id), "second"));
    }

    @Cacheable(cacheNames = "items", unless = "true")
    public String rejected(int id) {
        return load(id);
    }

    @CachePut(cacheNames = "items", key = "#id")
    @CacheTags("#tags")
    public String put(int id, String... tags) {
        return load(id);
    }

    @CacheEvictTags("#tag")
    public void evict(Object tag) {
        during.run();
    }

    @CacheEvictTags("#result")
    public Mono<String> evictLater(String tag) {
        return Mono.just(tag);
    }
}
