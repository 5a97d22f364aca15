package dev.keyspace.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.Sizer;
import dev.keyspace.TestAccess;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(60)
class SizeCheckTest extends EngineFixture {
    private static final int BUDGET = 1 << 20;
    private static final Duration CYCLE = Duration.ofMillis(100);

    private static final class Parent {
        volatile Object children;
    }

    private static Parent putAndGrow(KeyspaceCache<Long, Parent> cache, long key, int bytes) {
        Parent parent = new Parent();
        cache.put(key, parent);
        parent.children = new byte[bytes];
        return parent;
    }

    private static long charge(KeyspaceCache<Long, ?> cache, long key) {
        return cache.inspect(key).orElseThrow().memoryUsage();
    }

    private void cycles(int count) {
        for (int cycle = 0; cycle < count; cycle++) {
            pass(CYCLE);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_ADAPTIVE", "ALLKEYS_LRU", "ALLKEYS_LFU"})
    void valuesThatHaveGrownAreEvictedDownToTheBudget(EvictionPolicy policy) {
        KeyspaceCache<Long, Parent> cache = open(builder(policy, BUDGET));
        for (long key = FIRST; key < FIRST + 10_000; key++) {
            putAndGrow(cache, key, 900);
        }
        assertThat(cache.stats().keys() * 1_000).isGreaterThan(5 * BUDGET);
        cycles(10);
        assertThat(cache.stats().keys() * 1_000).isCloseTo(BUDGET, withinPercentage(5));
    }

    @Test
    void aNewEntryIsChargedForTheGrowthOfEarlierOnes() {
        KeyspaceCache<Long, Parent> cache = open(unlimited());
        putAndGrow(cache, FIRST, 900);
        cycles(5);
        cache.put(FIRST + 1, new Parent());
        assertThat(charge(cache, FIRST + 1)).isGreaterThan(900).isCloseTo(charge(cache, FIRST), withinPercentage(1));
    }

    @Test
    void anEntryThatDoesNotGrowAfterAllGetsItsAllowanceBack() {
        KeyspaceCache<Long, Parent> cache = open(unlimited());
        cache.put(FIRST, new Parent());
        long bare = charge(cache, FIRST);
        putAndGrow(cache, FIRST + 1, 900);
        cycles(5);
        cache.put(FIRST + 2, new Parent());
        cycles(1);
        assertThat(charge(cache, FIRST + 2)).isEqualTo(bare);
    }

    @Test
    void theAllowanceEndsWhenValuesStopGrowing() {
        KeyspaceCache<Long, Parent> cache = open(unlimited());
        long bare = 0;
        for (long key = FIRST; key < FIRST + 3_000; key++) {
            if (key < FIRST + 100) {
                putAndGrow(cache, key, 900);
            } else {
                cache.put(key, new Parent());
            }
            bare = key == FIRST ? charge(cache, key) : bare;
            cycles(key % 10 == 0 ? 1 : 0);
        }
        assertThat(charge(cache, FIRST + 2_999)).isEqualTo(bare);
    }

    @Test
    void oneValueAmongManyThatGrowsMuchLaterIsFound() {
        KeyspaceCache<Long, Parent> cache = open(unlimited());
        for (long key = FIRST; key < FIRST + 5_000; key++) {
            cache.put(key, new Parent());
        }
        cycles(10);
        cache.get(FIRST + 77).children = new byte[100_000];
        cycles(400);
        assertThat(charge(cache, FIRST + 77)).isGreaterThan(100_000);
    }

    @Test
    void anObjectThatManyValuesGainIsChargedOnce() {
        KeyspaceCache<Long, Parent> cache = open(builder(EvictionPolicy.ALLKEYS_LRU, BUDGET));
        List<byte[]> lookup = new ArrayList<>(List.of(new byte[5_000], new byte[5_000]));
        for (long key = FIRST; key < FIRST + 1_000; key++) {
            putAndGrow(cache, key, 0).children = lookup;
        }
        cycles(10);
        assertThat(cache.stats().keys()).isEqualTo(1_000);

        lookup.add(new byte[300_000]);
        long before = cache.stats().usedMemory();
        cycles(10);
        assertThat(cache.stats().usedMemory() - before).isCloseTo(300_000, withinPercentage(5));
    }

    @Test
    void aCorrectionIsNoUseOfTheEntry() {
        KeyspaceCache<Long, Parent> cache = open(recording(unlimited())
                .cacheSettings(name ->
                        CacheSettings.defaults().withTtl(Duration.ofHours(1)).withMaxIdle(Duration.ofMinutes(1))));
        putAndGrow(cache, FIRST, 900);
        pass(Duration.ofSeconds(59));
        assertThat(charge(cache, FIRST)).isGreaterThan(900);
        assertThat(cache.stats().puts()).isOne();
        assertThat(removals).isEmpty();
        clock.advance(Duration.ofSeconds(2));
        assertThat(cache.containsKey(FIRST)).isFalse();
    }

    @Test
    void aHitDuringACorrectionRestartsMaxIdle() {
        AtomicReference<Runnable> whileSizing = new AtomicReference<>(() -> {});
        KeyspaceCache<Long, Parent> cache = open(unlimited()
                .cacheSettings(name -> CacheSettings.defaults().withMaxIdle(Duration.ofSeconds(10)))
                .sizer(object -> {
                    whileSizing.get().run();
                    return Sizer.UNKNOWN;
                }));
        putAndGrow(cache, FIRST, 900);
        whileSizing.set(() -> {
            clock.advance(Duration.ofSeconds(1));
            cache.get(FIRST);
        });
        cycles(1);
        assertThat(charge(cache, FIRST)).isGreaterThan(900);
        assertThat(cache.ttl(FIRST)).contains(Duration.ofSeconds(10));
    }

    @Test
    void evictingATagRemovesEntriesThatAreCorrectedMeanwhile() {
        KeyspaceCache<Long, Parent> cache = open(unlimited());
        for (long key = FIRST; key < FIRST + 10; key++) {
            Parent parent = new Parent();
            TestAccess.local(cache)
                    .write(Write.put(key, parent).withTags(WriteTags.of(List.of("tag"), System.nanoTime())));
            parent.children = new byte[900];
        }
        TestAccess.local(cache).evictTags(List.of("tag"), name -> {
            cycles(1);
            return true;
        });
        assertThat(cache.stats().keys()).isZero();
    }

    @Test
    void manyCachesAreAllCorrectedAtOnce() {
        open(unlimited());
        for (int name = 0; name < 300; name++) {
            putAndGrow(keyspace.cache("cache" + name), FIRST, 900);
        }
        cycles(1);
        assertThat(keyspace.stats().usedMemory()).isGreaterThan(300 * 1_000);
    }

    @Test
    void aLargeValueIsNotChargedForTheGrowthOfSmallOnes() {
        KeyspaceCache<Long, Parent> cache = open(unlimited());
        putAndGrow(cache, FIRST, 900);
        cycles(5);
        Parent large = new Parent();
        large.children = new byte[100_000];
        cache.put(FIRST + 1, large);
        assertThat(charge(cache, FIRST + 1)).isCloseTo(100_000, withinPercentage(5));
    }

    @Test
    void aCorrectionDoesNotDropARefresh() throws Exception {
        Queue<Runnable> refreshes = new ConcurrentLinkedQueue<>();
        KeyspaceCache<Long, Parent> cache = open(unlimited()
                .refreshExecutor(refreshes::add)
                .cacheSettings(name -> CacheSettings.defaults().withRefreshAfter(Duration.ofSeconds(1))));
        putAndGrow(cache, FIRST, 900);
        clock.advance(Duration.ofSeconds(2));
        Parent fresh = new Parent();
        cache.get(FIRST, () -> fresh);
        cycles(1);
        refreshes.remove().run();
        assertThat(cache.get(FIRST)).isSameAs(fresh);
    }

    @Test
    void aValueThatOutgrowsTheBudgetIsEvicted() {
        KeyspaceCache<Long, Parent> cache = open(builder(EvictionPolicy.ALLKEYS_LRU, BUDGET));
        cache.put(FIRST, new Parent());
        putAndGrow(cache, FIRST + 1, 2 * BUDGET);
        cycles(1);
        assertThat(cache.containsKey(FIRST)).isTrue();
        assertThat(cache.containsKey(FIRST + 1)).isFalse();
        assertThat(cache.stats().evictedKeys()).isOne();
    }

    @Test
    void noevictionKeepsAValueThatOutgrowsTheBudget() {
        KeyspaceCache<Long, Parent> cache = open(builder(EvictionPolicy.NOEVICTION, BUDGET));
        putAndGrow(cache, FIRST, 2 * BUDGET);
        cycles(1);
        assertThat(cache.containsKey(FIRST)).isTrue();
    }

    @Test
    void aValueThatReadingWouldChangeIsLeftAlone() {
        KeyspaceCache<Long, Parent> cache = open(unlimited());
        Parent parent = putAndGrow(cache, FIRST, 0);
        long before = charge(cache, FIRST);
        parent.children = new WeakHashMap<>(Map.of("key", new byte[900]));
        cycles(1);
        assertThat(charge(cache, FIRST)).isEqualTo(before);
    }

    @Test
    void valuesThatAnotherThreadChangesStayWholeAndAreChargedOnceTheyRest() throws Exception {
        KeyspaceCache<Long, Map<Integer, byte[]>> cache = open(unlimited());
        List<Map<Integer, byte[]>> maps = List.of(new HashMap<>(), new TreeMap<>());
        cache.put(FIRST, maps.get(0));
        cache.put(FIRST + 1, maps.get(1));
        Future<?> changes = threads.submit(() -> {
            for (int step = 0; step < 300_000; step++) {
                for (Map<Integer, byte[]> map : maps) {
                    map.put(step, new byte[100]);
                    map.remove(step - 1_000);
                }
            }
        });
        while (!changes.isDone()) {
            cycles(1);
        }
        changes.get();
        cycles(2);
        assertThat(cache.get(FIRST)).hasSize(1_000).containsKey(299_999);
        assertThat(cache.get(FIRST + 1)).hasSize(1_000).containsKey(299_999);
        assertThat(cache.stats().usedMemory()).isCloseTo(2 * 177_000, withinPercentage(10));
    }

    @Test
    void slowSizingGetsABoundedShareOfTheTime() {
        AtomicLong sizingMillis = new AtomicLong();
        KeyspaceCache<Long, Parent> cache = open(unlimited().sizer(object -> {
            if (object instanceof Parent) {
                clock.advance(Duration.ofMillis(20));
                sizingMillis.addAndGet(20);
            }
            return Sizer.UNKNOWN;
        }));
        for (long key = FIRST; key < FIRST + 1_000; key++) {
            putAndGrow(cache, key, 900);
        }
        sizingMillis.set(0);
        cycles(1_000);
        assertThat(sizingMillis).hasValueBetween(2_000, 5_500);
    }

    @Test
    void aSizerThatWaitsDoesNotHoldUpExpiry() {
        CountDownLatch released = new CountDownLatch(1);
        AtomicBoolean waiting = new AtomicBoolean();
        Thread test = Thread.currentThread();
        KeyspaceCache<Long, Parent> cache =
                open(unlimited().backgroundThread(true).sizer(object -> {
                    if (Thread.currentThread() != test) {
                        waiting.set(true);
                        until(() -> released.getCount() == 0);
                    }
                    return Sizer.UNKNOWN;
                }));
        cache.put(FIRST, new Parent(), Duration.ofSeconds(1));
        until(waiting::get);
        clock.advance(Duration.ofSeconds(2));
        until(() -> cache.stats().expiredKeys() == 1);
        released.countDown();
        assertThat(cache.stats().keys()).isZero();
    }
}
