package dev.keyspace.corpus;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import java.lang.management.ManagementFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Fills a cache with each kind of value, and measures how much heap is freed when it is cleared. */
@Tag("slow")
@Timeout(10)
class RetentionTest {
    private static final long BUDGET = 3 << 20;

    static long heap() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == java.lang.management.MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }

    @ParameterizedTest
    @MethodSource("dev.keyspace.corpus.Sample#all")
    void aFullCacheRetainsItsBudget(Sample sample) {
        try (Keyspace keyspace = Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withMaxmemory(BUDGET))
                .build()) {
            KeyspaceCache<Integer, Object> cache = keyspace.cache("values");
            for (int i = 1_000;
                    i % 16 != 0
                            || cache.stats().evictedKeys() < 20 + cache.stats().keys() / 4;
                    i++) {
                cache.put(i, sample.make().apply(i));
                assertThat(i % 16 != 0 || cache.containsKey(i))
                        .as("the value is stored")
                        .isTrue();
                assertThat(Thread.currentThread().isInterrupted())
                        .as("time is up at %d", i)
                        .isFalse();
            }
            long entries = cache.stats().keys();
            long full = heap();
            cache.clear();
            keyspace.maintain();
            double retained = (double) (full - heap()) / BUDGET;
            System.out.printf("%.2f %s (%d entries)%n", retained, sample, entries);
            assertThat(keyspace.stats().usedMemory()).isZero();
            assertThat(retained).isBetween(0.7, 1.15);
        }
    }
}
