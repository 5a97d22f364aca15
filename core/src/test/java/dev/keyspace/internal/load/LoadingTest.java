package dev.keyspace.internal.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.KeyspaceCache;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class LoadingTest extends EngineFixture {
    private final CompletableFuture<String> release = new CompletableFuture<>();
    private final AtomicInteger calls = new AtomicInteger();

    private record Caller(Thread thread, FutureTask<String> result) {}

    private String slowLoader() throws Exception {
        calls.incrementAndGet();
        return release.get();
    }

    /** A cache with a TTL of ten seconds that queues a refresh after two. */
    private KeyspaceCache<String, String> refreshingInto(Deque<Runnable> queued) {
        CacheSettings settings =
                CacheSettings.defaults().withTtl(Duration.ofSeconds(10)).withRefreshAfter(Duration.ofSeconds(2));
        return open(unlimited().refreshExecutor(queued::add).cacheSettings(name -> settings));
    }

    /** Starts a caller and returns once it is blocked, in its loader or waiting for another's. */
    private Caller blocked(Callable<String> call) {
        FutureTask<String> result = new FutureTask<>(call);
        Thread thread = new Thread(result);
        thread.start();
        until(() -> thread.getState() == Thread.State.WAITING);
        return new Caller(thread, result);
    }

    @Test
    void callersOfOneKeyShareALoadAndOtherKeysGoOn() throws Exception {
        KeyspaceCache<String, String> cache = open(unlimited());
        Caller first = blocked(() -> cache.get("Aa", this::slowLoader));
        Caller second = blocked(() -> cache.get("Aa", this::slowLoader));
        CompletableFuture<String> third = cache.getAsync("Aa", () -> CompletableFuture.completedFuture("unused"));
        assertThat(cache.get("BB", () -> "other")).isEqualTo("other");
        release.complete("loaded");
        assertThat(List.of(first.result.get(), second.result.get(), third.get()))
                .containsOnly("loaded");
        assertThat(calls).hasValue(1);
    }

    @Test
    void aLoaderMayReadAKeyWithTheSameHashCode() throws Exception {
        KeyspaceCache<String, String> cache = open(unlimited());
        assertThat(cache.get("Aa", () -> cache.get("BB", () -> "inner") + "+outer"))
                .isEqualTo("inner+outer");
    }

    @Test
    void aLoaderThatAsksForItsOwnKeyGetsAnError() {
        KeyspaceCache<String, String> cache = open(unlimited());
        assertThatThrownBy(() -> cache.get("a", () -> cache.get("b", () -> cache.get("a", () -> "never"))))
                .rootCause()
                .hasMessageContaining("Circular load in cache 'test'");
        assertThatThrownBy(() -> cache.getAsync("a", () -> cache.getAsync("a", CompletableFuture::new)))
                .hasMessageContaining("Circular load");
    }

    @Test
    void twoLoadersThatWaitForEachOtherGetAnError() {
        KeyspaceCache<String, String> left = open(unlimited());
        KeyspaceCache<String, String> right = keyspace.cache("right");
        Caller one = blocked(() -> left.get("k", () -> release.get() + right.get("k", () -> "r")));
        Caller two = blocked(() -> right.get("k", () -> left.get("k", () -> "l")));
        release.complete("go");
        assertThatThrownBy(one.result::get).rootCause().hasMessageContaining("Circular load");
        assertThatThrownBy(two.result::get).rootCause().hasMessageContaining("Circular load");
    }

    @Test
    void aCircleThroughAnotherThreadEndsAfterTheLongestWait() {
        KeyspaceCache<String, String> cache = open(unlimited());
        CompletableFuture<String> outer =
                cache.getAsync("k", () -> release.thenCompose(go -> cache.getAsync("k", CompletableFuture::new)));
        release.complete("go");
        pass(Duration.ofMinutes(11));
        assertThatThrownBy(outer::get).rootCause().hasMessageContaining("Gave up waiting");
    }

    @ParameterizedTest
    @ValueSource(strings = {"remove", "clear", "put", "removeIf"})
    void aLoadThatIsOvertakenIsNeitherStoredNorJoined(String overtaker) throws Exception {
        KeyspaceCache<String, String> cache = open(unlimited());
        Caller old = blocked(() -> cache.get("k", this::slowLoader));
        switch (overtaker) {
            case "remove" -> cache.remove("k");
            case "clear" -> cache.clear();
            case "put" -> cache.put("k", "new");
            default -> cache.removeIf((key, value) -> key.equals("k"));
        }
        assertThat(cache.get("k", () -> "new")).isEqualTo("new");
        cache.remove("k");
        release.complete("old");
        assertThat(old.result.get()).isEqualTo("old");
        assertThat(cache.containsKey("k")).isFalse();
    }

    @Test
    void aFailedLoadIsGoneBeforeAnyCallerSeesIt() {
        KeyspaceCache<String, String> cache = open(unlimited());
        IOException failure = new IOException("thrown by the test");
        CompletableFuture<String> first = cache.getAsync("k", () -> release);
        Caller waiter = blocked(() -> cache.get("k", () -> "unused"));
        CompletableFuture<String> retry = cache.getAsync("k", () -> release)
                .exceptionallyCompose(e -> cache.getAsync("k", () -> CompletableFuture.completedFuture("again")));
        release.completeExceptionally(failure);
        assertThatThrownBy(first::get).cause().isSameAs(failure);
        assertThatThrownBy(waiter.result::get).cause().cause().isSameAs(failure);
        assertThat(retry).isCompletedWithValue("again");
    }

    @Test
    void aCancelOrAnInterruptLeavesTheOthersTheirValue() throws Exception {
        KeyspaceCache<String, String> cache = open(unlimited());
        cache.getAsync("k", () -> release).cancel(true);
        cache.getAsync("k", () -> release).cancel(true);
        Caller interrupted = blocked(() -> cache.get("k", () -> "unused"));
        Caller patient = blocked(() -> cache.get("k", () -> "unused"));
        interrupted.thread.interrupt();
        assertThatThrownBy(interrupted.result::get).hasCauseInstanceOf(CancellationException.class);
        release.complete("loaded");
        assertThat(patient.result.get()).isEqualTo("loaded");
        assertThat(cache.get("k")).isEqualTo("loaded");
    }

    @Test
    void whenTheLoadingCallerIsInterruptedAWaiterTakesOver() throws Exception {
        KeyspaceCache<String, String> cache = open(unlimited());
        Caller leader = blocked(() -> cache.get("k", this::slowLoader));
        Caller waiter = blocked(() -> cache.get("k", () -> "second"));
        leader.thread.interrupt();
        assertThatThrownBy(leader.result::get).hasRootCauseInstanceOf(InterruptedException.class);
        assertThat(waiter.result.get()).isEqualTo("second");
    }

    @Test
    void refreshServesTheOldValueReloadsOnceAndSurvivesFailure() throws Exception {
        Deque<Runnable> queued = new ArrayDeque<>();
        KeyspaceCache<String, String> cache = refreshingInto(queued);
        cache.put("k", "old");
        assertThat(cache.get("k", () -> "early")).isEqualTo("old");
        assertThat(queued).isEmpty();
        clock.advance(Duration.ofSeconds(3));
        assertThat(cache.get("k", () -> String.valueOf(1 / calls.get()))).isEqualTo("old");
        assertThat(cache.get("k", () -> "duplicate")).isEqualTo("old");
        queued.pop().run();
        clock.advance(Duration.ofMillis(4_999));
        assertThat(cache.get("k", () -> "before retry-after")).isEqualTo("old");
        assertThat(queued).isEmpty();
        clock.advance(Duration.ofMillis(1));
        assertThat(cache.getAsync("k", () -> CompletableFuture.completedFuture("new")))
                .isCompletedWithValue("old");
        queued.pop().run();
        assertThat(cache.get("k")).isEqualTo("new");
        clock.advance(Duration.ofSeconds(11));
        assertThat(cache.get("k", () -> "after the TTL")).isEqualTo("after the TTL");
    }

    @Test
    void aMissDoesNotWaitForARefreshThatIsStillQueued() throws Exception {
        Deque<Runnable> queued = new ArrayDeque<>();
        KeyspaceCache<String, String> cache = refreshingInto(queued);
        cache.put("k", "old");
        clock.advance(Duration.ofSeconds(3));
        cache.get("k", () -> "refreshed too late");
        clock.advance(Duration.ofSeconds(8));
        assertThat(cache.get("k", () -> "loaded")).isEqualTo("loaded");
        queued.pop().run();
        assertThat(cache.get("k")).isEqualTo("loaded");
    }

    @Test
    void anAsynchronousWaiterDoesNotInheritTheLoadersInterrupt() throws Exception {
        KeyspaceCache<String, String> cache = open(unlimited());
        Caller leader = blocked(() -> cache.get("k", () -> {
            LockSupport.park();
            throw new IOException("interrupted, and the flag stays set");
        }));
        CompletableFuture<String> waiter = cache.getAsync(
                "k",
                () -> CompletableFuture.completedFuture(
                        "interrupted: " + Thread.currentThread().isInterrupted()));
        leader.thread.interrupt();
        assertThat(waiter.get()).isEqualTo("interrupted: false");
        // The waiter is answered before the leader has closed its guard, which the audit checks.
        leader.thread.join();
    }

    @Test
    @org.junit.jupiter.api.condition.EnabledForJreRange(min = org.junit.jupiter.api.condition.JRE.JAVA_21)
    void tenThousandVirtualThreadsAllReachTheirLoaders() throws Exception {
        KeyspaceCache<Integer, Integer> cache = open(unlimited());
        ExecutorService virtual = (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        CountDownLatch inside = new CountDownLatch(10_000);
        List<Future<Integer>> results = IntStream.range(0, 10_000)
                .mapToObj(key -> virtual.submit(() -> cache.get(key, () -> {
                    inside.countDown();
                    inside.await();
                    return key;
                })))
                .toList();
        for (int key = 0; key < 10_000; key++) {
            assertThat(results.get(key).get()).isEqualTo(key);
        }
        virtual.shutdown();
        assertThat(cache.stats().misses()).isEqualTo(10_000);
    }

    @Test
    void aRefreshInTheCallerGivesItTheNewValueOrAfterAFailureTheOld() throws Exception {
        KeyspaceCache<String, String> cache = open(CacheSettings.defaults()
                .withRefreshAfter(Duration.ofSeconds(1))
                .withRefreshInCaller(true)
                .withRetryAfter(Duration.ZERO));
        cache.put("k", "old");
        clock.advance(Duration.ofSeconds(2));
        assertThat(cache.get("k", () -> String.valueOf(1 / calls.get()))).isEqualTo("old");
        assertThat(cache.get("k", () -> "after " + cache.get("k", () -> "unused")))
                .isEqualTo("after old");
        assertThat(cache.get("k")).isEqualTo("after old");
    }

    @Test
    void aLoaderThatChangesItsKeyStoresNothing() throws Exception {
        KeyspaceCache<List<String>, Boolean> cache = open(unlimited());
        List<String> key = new ArrayList<>();
        assertThat(cache.get(key, () -> key.add("other"))).isTrue();
        assertThat(cache.stats().keys()).isZero();
    }
}
