package dev.keyspace.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.Logs;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Objects that several entries reach are charged once, and never less than that. */
class CommonObjectsTest extends EngineFixture {
    private static final int MEGABYTE = 1 << 20;

    record Child(long id, Object parent) {}

    private long used() {
        return keyspace.stats().usedMemory();
    }

    @Test
    void theFirstEntryIsChargedLessOnceTheSecondShowsWhatTheyShare() {
        KeyspaceCache<Integer, Object> cache = open(CacheSettings.defaults().withMaxIdle(Duration.ofSeconds(10)));
        List<Object> common = List.of(new byte[100_000]);
        cache.put(1, List.of("one", common));
        clock.advance(Duration.ofSeconds(6));
        cache.put(2, List.of("two", common));

        assertThat(cache.stats().usedMemory()).isBetween(100_000L, 102_000L);
        assertThat(cache.stats().puts()).isEqualTo(2);
        assertThat(cache.containsKey(1)).isTrue();
        clock.advance(Duration.ofSeconds(6));
        assertThat(cache.containsKey(1)).as("its max-idle has not restarted").isFalse();
    }

    @Test
    void aLargeMapIsFoundWhateverTheIdentityHashesOfItsContents() {
        for (int trial = 0; trial < 200; trial++) {
            KeyspaceCache<Long, Child> cache = open(unlimited());
            Object lookup =
                    LongStream.range(0, 300).boxed().collect(Collectors.toMap(id -> "key " + id, id -> "value " + id));
            LongStream.range(0, 6).forEach(id -> cache.put(id, new Child(id, lookup)));

            assertThat(cache.inspect(5L).orElseThrow().memoryUsage()).isLessThan(1_000);
        }
    }

    @Test
    void isChargedOnceForAsLongAsAnEntryOfAnyCacheHoldsIt() {
        KeyspaceCache<Long, Child> first = open(unlimited());
        KeyspaceCache<Long, Child> second = keyspace.cache("second");
        List<byte[]> lookup = List.of(new byte[MEGABYTE]);
        LongStream.range(0, 1_000).forEach(id -> (id % 2 == 0 ? first : second).put(id, new Child(id, lookup)));
        first.clear();
        assertThat(used()).isBetween((long) MEGABYTE, MEGABYTE + 100_000L);
        second.removeIf((id, child) -> id != 999);
        assertThat(used()).isBetween((long) MEGABYTE, MEGABYTE + 1_000L);
        second.remove(999L);
        assertThat(used()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 10, 300})
    void whatOnlyTheCacheKeepsAliveStaysInTheBudget(int childrenOfEach) {
        KeyspaceCache<Long, Child> cache = open(builder(EvictionPolicy.ALLKEYS_LRU, MEGABYTE));
        byte[] parent = null;
        for (long id = 0; id < 6_000; id++) {
            parent = id % childrenOfEach == 0 ? new byte[50_000] : parent;
            cache.put(id, new Child(id, parent));
            assertThat(used()).isLessThanOrEqualTo(MEGABYTE);
        }
        Set<Object> alive = Collections.newSetFromMap(new IdentityHashMap<>());
        cache.removeIf((id, child) -> {
            alive.add(child.parent());
            return true;
        });
        assertThat(alive.size() * 50_000).isBetween(MEGABYTE / 4, MEGABYTE);
    }

    @Test
    void anObjectThatGrowsIsMeasuredAgainAndGoesWhenItOutgrowsTheBudget() {
        KeyspaceCache<Long, Child> cache = open(builder(EvictionPolicy.ALLKEYS_LRU, MEGABYTE));
        List<byte[]> parent = new ArrayList<>();
        Logs.during(() -> {
            for (long id = 0; id < 1_500; id++) {
                parent.add(new byte[1_000]);
                cache.put(id, new Child(id, parent));
                assertThat(id > 800 || used() > id * 850)
                        .as("charged at %d", id)
                        .isTrue();
            }
            return null;
        });
        assertThat(cache.removeIf((id, child) -> id > 20)).isZero();
    }

    @Test
    void threadsThatShareParentsLeaveTheAccountsExact() throws Exception {
        KeyspaceCache<Long, Child> cache = open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, MEGABYTE));
        List<Object> parents = Stream.<Object>generate(() -> List.of(new byte[30_000], new byte[10_000]))
                .limit(40)
                .toList();
        List<Callable<Void>> writers = IntStream.range(0, 4)
                .<Callable<Void>>mapToObj(seed -> () -> {
                    Random random = new Random(seed);
                    for (int i = 0; i < 10_000; i++) {
                        long id = random.nextInt(500);
                        cache.put(id, new Child(id, parents.get(random.nextInt(parents.size()))));
                        cache.remove((long) random.nextInt(1_000));
                        assertThat(used()).isLessThanOrEqualTo(MEGABYTE);
                    }
                    return null;
                })
                .toList();
        for (Future<Void> writer : threads.invokeAll(writers)) {
            writer.get();
        }
        cache.clear();
        assertThat(used()).isZero();
    }

    @Test
    void aPartThatACommonObjectLetsGoOfStaysChargedWhileItIsKept() {
        KeyspaceCache<Long, Child> cache = open(unlimited());
        Object[] parent = {new byte[MEGABYTE]};
        LongStream.range(0, 3).forEach(id -> cache.put(id, new Child(id, parent)));
        parent[0] = null;
        LongStream.range(0, 100).forEach(id -> cache.put(id, new Child(id, parent)));
        assertThat(used()).isGreaterThan(MEGABYTE);
    }

    @Test
    void lateGrowthOfALargeCollectionIsSoonCharged() {
        KeyspaceCache<Long, Child> cache = open(unlimited());
        List<Object> parent = Stream.generate(Object::new).limit(8_000).collect(Collectors.toList());
        LongStream.range(0, 8_300).forEach(id -> cache.put(id, new Child(id, parent)));
        long before = used();
        for (long id = 1; id < 400; id++) {
            parent.add(new byte[5_000]);
            cache.put(id, new Child(id, parent));
        }
        assertThat(used() - before).isGreaterThan(MEGABYTE);
    }

    @Test
    void versionsOfAPersistentCollectionDoNotPileUp() {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        Object[] version = Stream.generate(() -> new byte[200]).limit(50).toArray();
        for (long i = 0; i < 3_000; i++) {
            version = version.clone();
            version[(int) (i % 50)] = new byte[200];
            cache.put(i % 10, new Child(i, version));
        }
        assertThat(used()).isLessThan(200_000);
    }
}
