package dev.keyspace.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EvictionAgeTest extends EngineFixture {
    private long next = FIRST;

    private void putEvery(KeyspaceCache<Long, Long> cache, int seconds, int count) {
        for (int i = 0; i < count; i++) {
            pass(Duration.ofSeconds(seconds));
            fill(cache, next++, 1);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_ADAPTIVE", "ALLKEYS_LRU", "ALLKEYS_LFU", "ALLKEYS_RANDOM"})
    void isTheTimeSinceTheLastUseInTheVictimsCache(EvictionPolicy policy) {
        KeyspaceCache<Long, Long> cache = open(builder(policy, 0));
        KeyspaceCache<Long, Long> neighbour = keyspace.cache("neighbour");
        fill(cache, FIRST, 1);
        makeFull();
        pass(Duration.ofSeconds(100));
        cache.get(FIRST);
        putEvery(neighbour, 40, 1);
        assertThat(cache.stats().evictionAge()).contains(Duration.ofSeconds(40));
        assertThat(neighbour.stats().evictionAge()).isEmpty();
    }

    @Test
    void followsRecentVictims() {
        KeyspaceCache<Long, Long> cache = open(CacheSettings.defaults().withMaxEntries(1));
        putEvery(cache, 100, 100);
        putEvery(cache, 4, 1);
        assertThat(cache.stats().evictionAge()).contains(Duration.ofSeconds(97));
        putEvery(cache, 4, 200);
        assertThat(cache.stats().evictionAge().orElseThrow().toSeconds()).isEqualTo(4);
    }

    @Test
    void lapsesFiveMinutesAfterTheLastEviction() {
        KeyspaceCache<Long, Long> cache = open(CacheSettings.defaults().withMaxEntries(1));
        putEvery(cache, 2, 50);
        pass(Duration.ofMinutes(5));
        assertThat(cache.stats().evictionAge()).contains(Duration.ofSeconds(2));
        pass(Duration.ofSeconds(1));
        assertThat(cache.stats().evictionAge()).isEmpty();
        putEvery(cache, 99, 1);
        assertThat(cache.stats().evictionAge()).contains(Duration.ofSeconds(400));
    }

    @Test
    void leavesOutExpiredEntries() {
        KeyspaceCache<Long, Long> cache =
                open(CacheSettings.defaults().withMaxEntries(1).withTtl(Duration.ofSeconds(1)));
        fill(cache, FIRST, 1);
        clock.advance(Duration.ofSeconds(10));
        fill(cache, FIRST + 1, 1);
        assertThat(cache.stats().expiredKeys()).isOne();
        assertThat(cache.stats().evictionAge()).isEmpty();
    }
}
