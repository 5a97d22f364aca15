package dev.keyspace.internal.time;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.FakeClock;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.PutOperation;
import dev.keyspace.internal.store.Store;
import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What is served after the process or its background thread has stood still. The clock here has a horizon, like the real one. */
class ClockHorizonTest {
    private final FakeClock time = new FakeClock();
    private final Clock clock = new Clock(time, true);
    private final Engine engine = new Engine(KeyspaceSettings.defaults(), clock, new Random(1)::nextLong, null);

    private Store storeWith(CacheSettings settings, long deadline) {
        Store store = engine.newStore("test", settings, null);
        new PutOperation(store, "key", "value", deadline).run();
        return store;
    }

    @Test
    void aFarDeadlineNeedsNoReadingAndANearOneIsExact() {
        time.advance(Duration.ofMillis(1_001));
        assertThat(clock.isPast(1_000)).isTrue();
        assertThat(clock.isPast(1_001)).isFalse();
        time.advanceOnEveryRead(Duration.ofDays(1));
        assertThat(clock.isPast(60_000)).isFalse();
    }

    @Test
    void aThreadThatDoesOtherWorkBetweenHitsSeesNothingExpired() {
        Store store = storeWith(CacheSettings.defaults(), 7_000);
        for (int hit = 0; hit < 100; hit++) {
            time.advance(Duration.ofNanos(50_000));
            assertThat(store.get("key")).isEqualTo("value");
        }
        time.advance(Duration.ofSeconds(12));
        assertThat(store.get("key")).isNull();
    }

    @Test
    void aThreadThatOnlyHitsReadsTheClockAtEveryThirtySecondHit() {
        Store store = storeWith(CacheSettings.defaults(), 7_000);
        IntStream.range(0, 1_000).forEach(hit -> store.get("key"));
        time.advance(Duration.ofSeconds(12));
        assertThat(IntStream.range(0, 1_000)
                        .filter(hit -> store.get("key") != null)
                        .count())
                .isBetween(1L, 31L);
    }

    @Test
    void noReadRevivesAnIdleEntryAndNoOtherOperationSeesOne() {
        Store idle = storeWith(CacheSettings.defaults().withMaxIdle(Duration.ofSeconds(7)), Clock.NEVER);
        IntStream.range(0, 1_000).forEach(hit -> idle.get("key"));
        time.advance(Duration.ofSeconds(12));
        assertThat(idle.get("key")).isNull();
        Store timed = storeWith(CacheSettings.defaults(), 19_000);
        time.advance(Duration.ofSeconds(12));
        assertThat(timed.peek("key")).isNull();
    }

    @Test
    void theClockThreadMovesTheHorizonByItself() {
        time.advance(Duration.ofSeconds(12));
        assertThat(clock.isPast(7_000)).isFalse();
        try (ClockThread clockThread = new ClockThread(clock)) {
            clockThread.start();
            EngineFixture.until(() -> clock.isPast(7_000));
        }
    }
}
