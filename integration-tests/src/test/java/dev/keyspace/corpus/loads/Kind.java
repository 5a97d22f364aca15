package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Trait.BACKGROUND_REFRESH;
import static dev.keyspace.corpus.loads.Trait.CAN_SKIP;
import static dev.keyspace.corpus.loads.Trait.NATIVE;
import static dev.keyspace.corpus.loads.Trait.TAGS;
import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** The ways in which an application can load a value through a cache. */
enum Kind {
    PLAIN((node, key) -> completedFuture(node.methods().plain(key)), CAN_SKIP, TAGS),
    SYNC((node, key) -> completedFuture(node.methods().sync(key)), BACKGROUND_REFRESH, TAGS),
    FUTURE((node, key) -> node.methods().future(key), CAN_SKIP, TAGS),
    SYNC_FUTURE((node, key) -> node.methods().syncFuture(key), BACKGROUND_REFRESH, TAGS),
    MONO((node, key) -> node.methods().mono(key).toFuture(), CAN_SKIP, TAGS),
    SYNC_MONO((node, key) -> node.methods().syncMono(key).toFuture(), BACKGROUND_REFRESH, TAGS),
    FLUX((node, key) -> node.methods().flux(key).single().toFuture(), CAN_SKIP, TAGS),
    SYNC_FLUX((node, key) -> node.methods().syncFlux(key).single().toFuture(), BACKGROUND_REFRESH, TAGS),
    SUSPEND((node, key) -> node.coroutines().suspending(key), CAN_SKIP, TAGS),
    SYNC_SUSPEND((node, key) -> node.coroutines().syncSuspending(key), TAGS),
    FEIGN((node, key) -> completedFuture(node.feign(key)), CAN_SKIP, TAGS),
    SYNC_FEIGN((node, key) -> completedFuture(node.syncFeign(key)), BACKGROUND_REFRESH, TAGS),
    CACHE_RESULT((node, key) -> completedFuture(node.methods().cacheResult(key))),

    BULK((node, key) -> valueOf(key, completedFuture(node.methods().bulk(Set.of(key)))), CAN_SKIP, TAGS),
    BULK_FUTURE((node, key) -> valueOf(key, node.methods().bulkFuture(Set.of(key))), CAN_SKIP, TAGS),
    BULK_MONO((node, key) -> valueOf(key, node.methods().bulkMono(Set.of(key)).toFuture()), CAN_SKIP, TAGS),
    BULK_SUSPEND((node, key) -> valueOf(key, node.coroutines().bulkSuspending(Set.of(key))), CAN_SKIP, TAGS),

    CACHE_GET(
            (node, key) ->
                    completedFuture(node.cache().get(key, () -> node.source().load(key))),
            BACKGROUND_REFRESH),
    CACHE_RETRIEVE((node, key) -> node.cache().retrieve(key, () -> node.source().loadLater(key)), BACKGROUND_REFRESH),

    NATIVE_GET(
            (node, key) -> completedFuture(
                    node.nativeCache().get(key, () -> node.source().load(key))),
            NATIVE,
            BACKGROUND_REFRESH),
    NATIVE_GET_ASYNC(
            (node, key) -> node.nativeCache().getAsync(key, () -> node.source().loadLater(key)),
            NATIVE,
            BACKGROUND_REFRESH),
    NATIVE_GET_ALL(
            (node, key) ->
                    valueOf(key, completedFuture(node.nativeCache().getAll(Set.of(key), node.source()::loadAll))),
            NATIVE,
            CAN_SKIP);

    /** Makes one call on the current thread. A blocking kind has finished when this returns. */
    interface Caller {
        CompletableFuture<?> call(Node node, String key) throws ExecutionException;
    }

    private final Caller caller;
    private final Set<Trait> traits;

    Kind(Caller caller, Trait... traits) {
        this.caller = caller;
        this.traits = Set.of(traits);
    }

    CompletableFuture<?> call(Node node, String key) throws ExecutionException {
        return caller.call(node, key);
    }

    boolean has(Trait trait) {
        return trait == Trait.TYPED ? callsAMethod() : traits.contains(trait);
    }

    /** Whether the call goes to an annotated method, and not straight to a cache. */
    boolean callsAMethod() {
        return !has(NATIVE) && this != CACHE_GET && this != CACHE_RETRIEVE;
    }

    private static <V> CompletableFuture<Object> valueOf(String key, CompletableFuture<Map<String, V>> result) {
        return result.thenApply(values -> values.isEmpty() ? Source.UNCACHED : values.get(key));
    }
}
