package dev.keyspace.benchmarks.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.EvictionPolicy;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The default policy must not starve a cache that a split by hand would let keep all its keys. */
class LivesTest {

    private static final double MOST_POINTS = 5;

    static Set<String> lives() {
        return Lives.all().keySet();
    }

    @ParameterizedTest
    @ValueSource(strings = {"one-time codes beside a slow cache", "searches that never repeat"})
    void theWatchedCacheKeepsItsKeys(String life) {
        assertThat(Lives.all().get(life).repeatedMisses(EvictionPolicy.ALLKEYS_ADAPTIVE))
                .isLessThan(MOST_POINTS);
    }

    @ParameterizedTest
    @MethodSource("lives")
    @Tag("slow")
    void theWatchedCacheKeepsItsKeysInEveryLife(String life) {
        theWatchedCacheKeepsItsKeys(life);
    }
}
