package dev.keyspace.internal.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.Logs;
import dev.keyspace.TextCodec;
import java.io.IOException;
import java.net.ConnectException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class StaleTest extends EngineFixture {
    private static final CacheSettings KEEPING =
            CacheSettings.defaults().withTtl(Duration.ofSeconds(10)).withStaleIfError(Duration.ofMinutes(1));

    private final AtomicInteger loads = new AtomicInteger();

    private Callable<Long> failingWith(Exception failure) {
        return () -> {
            loads.incrementAndGet();
            throw failure;
        };
    }

    private KeyspaceCache<Long, Long> expired(CacheSettings settings) {
        KeyspaceCache<Long, Long> cache = open(settings);
        fill(cache, FIRST, 100);
        pass(Duration.ofSeconds(11));
        return cache;
    }

    @Test
    void anExpiredValueCoversAnOutageUntilItsTimeIsUpAndNoOtherReadSeesIt() throws Exception {
        KeyspaceCache<Long, Long> cache = expired(KEEPING);
        Callable<Long> down = failingWith(new IOException("down\nagain"));
        assertThat(Logs.during(() -> cache.get(FIRST, down)))
                .singleElement()
                .asString()
                .contains("serves expired", "down")
                .doesNotContain("\n");
        pass(Duration.ofMillis(4_999));
        assertThat(cache.get(FIRST, down)).isEqualTo(-FIRST);
        assertThat(cache.getAll(List.of(FIRST), keys -> Map.of(FIRST, 0L))).containsValue(-FIRST);
        assertThat(loads).hasValue(1);
        assertThat(cache.get(FIRST)).isNull();
        assertThat(cache.containsKey(FIRST)).isFalse();
        pass(Duration.ofMillis(1));
        assertThat(cache.getAsync(FIRST, () -> CompletableFuture.failedFuture(new TimeoutException()))
                        .join())
                .isEqualTo(-FIRST);
        assertThat(cache.stats().staleServed()).isEqualTo(4);
        pass(Duration.ofSeconds(55));
        assertThatThrownBy(() -> cache.get(FIRST, down)).hasCauseInstanceOf(IOException.class);
        assertThat(keyspace.stats().usedMemory()).isZero();
    }

    static Stream<Arguments> failures() {
        return Stream.of(
                Arguments.of(new IllegalStateException(new ConnectException()), true),
                Arguments.of(new java.sql.SQLException("gone", "08006"), true),
                Arguments.of(new java.sql.SQLTimeoutException(), true),
                Arguments.of(new java.sql.SQLException("duplicate", "23505"), false),
                Arguments.of(new IllegalArgumentException(), false),
                Arguments.of(new SecurityException(new IOException()), false),
                Arguments.of(new java.nio.file.AccessDeniedException("file"), false));
    }

    @ParameterizedTest
    @MethodSource("failures")
    void onlyOutagesAreCovered(Exception failure, boolean covered) {
        KeyspaceCache<Long, Long> cache = expired(KEEPING);
        assertThat(cache.getAsync(FIRST, () -> CompletableFuture.failedFuture(failure))
                        .isCompletedExceptionally())
                .isNotEqualTo(covered);
    }

    @Test
    void namedClassesReplaceTheDefault() throws Exception {
        KeyspaceCache<Long, Long> cache = expired(KEEPING.withStaleOn(List.of("java.lang.IllegalArgumentException")));
        assertThatThrownBy(() -> cache.get(FIRST, failingWith(new IOException())))
                .isInstanceOf(ExecutionException.class);
        assertThat(cache.get(FIRST, failingWith(new NumberFormatException()))).isEqualTo(-FIRST);
    }

    @Test
    void aValueThatWasRemovedOrSupersededNeverComesBack() throws Exception {
        KeyspaceCache<Long, Long> cache = expired(KEEPING.withCacheNullValues(false));
        cache.remove(FIRST);
        cache.get(FIRST + 1, () -> null);
        Callable<Long> clearing = () -> {
            cache.clear();
            throw new IOException();
        };
        assertThatThrownBy(() -> cache.get(FIRST, failingWith(new IOException())))
                .isInstanceOf(ExecutionException.class);
        assertThatThrownBy(() -> cache.get(FIRST + 1, failingWith(new IOException())))
                .isInstanceOf(ExecutionException.class);
        assertThatThrownBy(() -> cache.get(FIRST + 2, clearing)).isInstanceOf(ExecutionException.class);
    }

    @Test
    void keptValuesHoldRoomAndAreTheFirstToGo() {
        KeyspaceCache<Long, Long> cache = expired(KEEPING);
        fill(cache, 2 * FIRST, 100);
        assertThat(cache.stats().keys()).isEqualTo(200);
        makeFull();
        fill(cache, 3 * FIRST, 100);
        assertThat(present(cache, 2 * FIRST, 100) + present(cache, 3 * FIRST, 100))
                .isEqualTo(200);
    }

    @Test
    void aSnapshotCarriesKeptValues(@TempDir Path folder) throws Exception {
        KeyspaceBuilder builder = unlimited().cacheSettings(name -> KEEPING).codec(new TextCodec());
        this.<Long, Long>open(builder).put(1L, 7L);
        pass(Duration.ofSeconds(11));
        keyspace.snapshot(folder.resolve("file"), name -> true).save();
        KeyspaceCache<Long, Long> cache = open(builder);
        keyspace.snapshot(folder.resolve("file"), name -> true).load();
        assertThat(cache.get(1L)).isNull();
        assertThat(cache.get(1L, failingWith(new IOException()))).isEqualTo(7);
    }
}
