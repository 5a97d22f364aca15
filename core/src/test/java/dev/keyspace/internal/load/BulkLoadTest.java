package dev.keyspace.internal.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.EngineFixture;
import dev.keyspace.KeyspaceCache;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class BulkLoadTest extends EngineFixture {
    private final List<Set<Long>> calls = new CopyOnWriteArrayList<>();

    /** Knows the even keys. */
    private Map<Long, Long> load(Set<Long> keys) {
        calls.add(keys);
        return keys.stream().filter(key -> key % 2 == 0).collect(Collectors.toMap(key -> key, key -> -key));
    }

    @Test
    void loadsOnlyWhatIsMissingAndSharesOutTheCost() throws Exception {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        cache.put(4L, 44L);
        Map<Long, Long> found = cache.getAll(List.of(6L, 4L, 3L, 6L, 2L), keys -> {
            clock.advance(Duration.ofMillis(300));
            return load(keys);
        });
        assertThat(found).containsExactly(Map.entry(6L, -6L), Map.entry(4L, 44L), Map.entry(2L, -2L));
        assertThat(cache.getAll(List.of(2L, 6L), this::load)).hasSize(2);
        assertThat(calls).containsExactly(Set.of(6L, 3L, 2L));
        assertThat(cache.containsKey(3L)).isFalse();
        assertThat(cache.stats().usualCost().orElseThrow().toMillis()).isBetween(95L, 105L);
    }

    @Test
    void aFailureCachesNothingAndARemovalStopsItsKeysFill() throws Exception {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        assertThatThrownBy(() -> cache.getAll(List.of(2L), keys -> null))
                .hasCauseInstanceOf(NullPointerException.class);
        assertThat(cache.getAll(List.of(2L, 4L), keys -> {
                    cache.remove(2L);
                    return load(keys);
                }))
                .hasSize(2);
        assertThat(List.of(cache.containsKey(2L), cache.containsKey(4L))).containsExactly(false, true);
    }

    @Test
    void aLoaderMayAskForItsOwnKeysOneByOne() throws Exception {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        assertThat(cache.getAll(
                        List.of(1L, 2L),
                        keys -> keys.stream()
                                .collect(Collectors.toMap(
                                        key -> key,
                                        key -> cache.getAsync(key, () -> CompletableFuture.completedFuture(-key))
                                                .join()))))
                .containsValues(-1L, -2L);
    }

    @Test
    void overlappingCallsLoadEachKeyOnce() throws Exception {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        List<Callable<Object>> callers = new ArrayList<>();
        for (int seed = 0; seed < 8; seed++) {
            Random random = new Random(seed);
            callers.add(() -> {
                for (long from = 0; from < 6_000; from += 40) {
                    List<Long> keys = new ArrayList<>(random.longs(15, from / 2, from / 2 + 20)
                            .map(key -> 2 * key)
                            .boxed()
                            .toList());
                    assertThat(cache.getAll(keys, this::load).keySet())
                            .containsExactlyElementsOf(new LinkedHashSet<>(keys));
                }
                return null;
            });
        }
        for (Future<Object> done : threads.invokeAll(callers)) {
            done.get();
        }
        assertThat(calls.stream().flatMap(Set::stream)).doesNotHaveDuplicates();
    }
}
