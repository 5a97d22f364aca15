package dev.keyspace.internal.advisor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class AdvisorTest extends EngineFixture {
    private void loop(KeyspaceCache<Long, Long> cache, long keys, long requests) {
        for (long request = 0; request < requests; request++) {
            long key = FIRST + request % keys;
            if (cache.get(key) == null) {
                cache.put(key, key);
            }
            if (request % 1_000 == 999) {
                pass(Duration.ofMillis(100));
            }
        }
    }

    private Map<Double, Double> ratios() {
        return keyspace.advice().orElseThrow().hitRatios();
    }

    @Test
    void isOffByDefault() {
        open(unlimited());
        assertThat(keyspace.advice()).isEmpty();
    }

    @Test
    void waitsForEnoughDataFindsTheCliffAndStartsAfreshOnAChange() {
        KeyspaceCache<Long, Long> cache =
                open(builder(EvictionPolicy.ALLKEYS_LRU, 100_000).advisor(true));
        loop(cache, 3_000, 3_000);
        assertThat(ratios()).isEmpty();
        loop(cache, 3_000, 90_000);
        assertThat(ratios().get(2.0)).isLessThan(0.1);
        assertThat(ratios().get(4.0)).isGreaterThan(0.9);
        keyspace.reconfigure(settings -> settings.withMaxmemory(400_000));
        assertThat(ratios()).isEmpty();
        loop(cache, 3_000, 90_000);
        assertThat(ratios().get(0.5)).isLessThan(0.1);
        assertThat(ratios().get(1.0)).isGreaterThan(0.95);
    }

    @Test
    void moreMemoryDoesNotHelpWhereTheTtlOrACapIsTheLimit() {
        for (CacheSettings settings : List.of(
                CacheSettings.defaults().withTtl(Duration.ofMillis(150)),
                CacheSettings.defaults().withMaxEntries(500))) {
            loop(
                    open(builder(EvictionPolicy.ALLKEYS_LRU, 100_000)
                            .advisor(true)
                            .cacheSettings(name -> settings)),
                    3_000,
                    30_000);
            assertThat(ratios().get(4.0)).isLessThan(0.05);
        }
    }

    @Test
    void holdsBoundedMemoryAndNoUserObject() {
        KeyspaceCache<Long, Long> cache =
                open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, 20_000_000).advisor(true));
        long before = live();
        loop(cache, Long.MAX_VALUE, 1_000_000);
        Object key = new Object();
        WeakReference<Object> reference = new WeakReference<>(key);
        keyspace.cache("other").put(key, key);
        key = null;
        cache.removeIf((k, v) -> true);
        keyspace.cache("other").removeIf((k, v) -> true);
        pass(Duration.ofSeconds(1));
        assertThat(live() - before).isLessThan(4_000_000);
        assertThat(reference.get()).isNull();
    }

    private static long live() {
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
}
