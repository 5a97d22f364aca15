package dev.keyspace.internal.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.TestAccess;
import dev.keyspace.internal.store.EngineAudit;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The hash table through the public API: growth, shrinking and colliding keys. */
public class TableTest extends EngineFixture {
    /** 2^bits strings with one hash code. */
    public static String colliding(int index, int bits) {
        StringBuilder key = new StringBuilder();
        for (int bit = 0; bit < bits; bit++) {
            key.append((index >> bit & 1) == 0 ? "Aa" : "BB");
        }
        return key.toString();
    }

    private record Clashing(int id, AtomicLong comparisons) implements Comparable<Clashing> {
        @Override
        public int hashCode() {
            return 7;
        }

        @Override
        public boolean equals(Object other) {
            comparisons.incrementAndGet();
            return other instanceof Clashing that && id == that.id;
        }

        @Override
        public int compareTo(Clashing other) {
            comparisons.incrementAndGet();
            return Integer.compare(id, other.id);
        }
    }

    @Test
    void stringsWithOneHashCodeAreStoredFoundExpiredAndEvicted() {
        KeyspaceCache<String, Integer> cache = open(unlimited());
        IntStream.range(0, 100_000).forEach(i -> cache.put(colliding(i, 17), i, Duration.ofSeconds(i % 2)));
        assertThat(IntStream.range(0, 100_000)).allMatch(i -> i.equals(cache.get(colliding(i, 17))));
        pass(Duration.ofSeconds(2));
        assertThat(cache.stats().keys()).isEqualTo(50_000);
        keyspace.reconfigure(settings -> settings.withMaxmemory(100_000));
        keyspace.maintain();
        assertThat(keyspace.stats().usedMemory()).isBetween(99_000L, 100_000L);
    }

    @Test
    void comparableKeysWithOneHashCodeCostALogarithm() {
        AtomicLong comparisons = new AtomicLong();
        KeyspaceCache<Clashing, Integer> cache = open(unlimited());
        IntStream.range(0, 20_000).forEach(i -> cache.put(new Clashing(i, comparisons), i));
        comparisons.set(0);
        assertThat(IntStream.range(0, 20_000)).allMatch(i -> i.equals(cache.get(new Clashing(i, comparisons))));
        assertThat(comparisons.get() / 20_000).isLessThan(50);
    }

    private record Failing(int id, AtomicBoolean fails) {
        @Override
        public int hashCode() {
            if (fails.get()) {
                throw new IllegalStateException("no hash code");
            }
            return 7;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Failing that && id == that.id;
        }
    }

    @Test
    void aSegmentThatFailsToGrowStaysAsItWas() {
        KeyspaceCache<Object, Long> cache = open(CacheSettings.defaults().withTtl(Duration.ofHours(1)));
        AtomicBoolean fails = new AtomicBoolean();
        // Keys that collide are hashed again when their segment is rebuilt, after all the others have been copied.
        IntStream.range(0, 10).forEach(i -> cache.put(new Failing(i, fails), 0L));
        fails.set(true);
        assertThatThrownBy(() -> LongStream.range(0, 100).forEach(key -> cache.put(key, key)))
                .hasMessage("no hash code");
        fails.set(false);
        assertThat(TableAudit.audit(TestAccess.store(cache).table())).hasSizeGreaterThan(10);
        keyspace.maintain();
    }

    @Test
    void aHitAllocatesNothing() {
        KeyspaceCache<String, String> cache = open(unlimited());
        cache.put("key", "value", Duration.ofHours(1));
        var memory = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        cache.get("key");
        long before = memory.getCurrentThreadAllocatedBytes();
        for (int i = 0; i < 100_000; i++) {
            cache.get("key");
        }
        assertThat((memory.getCurrentThreadAllocatedBytes() - before) / 100_000).isZero();
    }

    @Test
    void clearReturnsAllMemoryAndShrinksTheTable() {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        fill(cache, FIRST, 300_000);
        assertThat(cache.clear()).isEqualTo(300_000);
        assertThat(keyspace.stats().usedMemory()).isZero();
        assertThat(TableAudit.capacity(TestAccess.store(cache).table())).isLessThan(10);
    }

    @Test
    void aScanSeesEachLastingKeyOnceWhileTheTableGrowsAndShrinks() {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        fill(cache, 0, 100);
        fill(cache, FIRST, 50_000);
        List<Long> seen = new ArrayList<>();
        cache.scan((key, value) -> {
            seen.add(key);
            if (seen.size() == 1) {
                fill(cache, 1_000_000, 200_000);
            } else if (seen.size() == 20_000) {
                cache.removeIf((other, ignored) -> other >= FIRST);
            }
        });
        assertThat(seen)
                .doesNotHaveDuplicates()
                .containsAll(LongStream.range(0, 100).boxed().toList());
    }

    @Test
    void aKeyThatWasChangedAfterThePutIsStillEvicted() {
        KeyspaceCache<List<Integer>, Integer> cache =
                open(CacheSettings.defaults().withMaxEntries(1));
        List<Integer> key = new ArrayList<>(List.of(1));
        cache.put(key, 1);
        key.add(2);
        cache.put(List.of(3), 3);
        assertThat(cache.stats().evictedKeys()).isOne();
    }

    @Test
    void accountingDoesNotDriftOverMillionsOfOperations() {
        KeyspaceCache<Integer, byte[]> cache = open(builder(EvictionPolicy.ALLKEYS_LFU, 1 << 20));
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < 3_000_000; i++) {
            int key = random.nextInt(20_000);
            switch (random.nextInt(6)) {
                case 0 -> cache.put(key, new byte[random.nextInt(300)]);
                case 1 -> cache.put(key, new byte[random.nextInt(300)], Duration.ofMillis(random.nextInt(50)));
                case 2 -> cache.remove(key);
                case 3 -> cache.expire(key, Duration.ofMillis(20));
                case 4 -> cache.persist(key);
                default -> cache.get(key);
            }
            if (i % 5_000 == 0) {
                pass(Duration.ofMillis(5));
            }
        }
        EngineAudit.audit(TestAccess.engine(keyspace));
        cache.clear();
        assertThat(keyspace.stats().usedMemory()).isZero();
    }
}
