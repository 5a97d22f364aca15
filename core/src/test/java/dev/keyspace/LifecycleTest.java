package dev.keyspace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class LifecycleTest extends EngineFixture {
    private static Set<Thread> keyspaceThreads() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("keyspace-"))
                .collect(Collectors.toSet());
    }

    @Test
    void oneDaemonThreadExpiresSurvivesFailuresAndEndsOnClose() {
        Set<Thread> before = keyspaceThreads();
        AtomicInteger failures = new AtomicInteger();
        KeyspaceCache<Long, Long> cache =
                open(unlimited().backgroundThread(true).clock(() -> {
                    if (Thread.currentThread().getName().equals("keyspace-maintenance")
                            && failures.getAndIncrement() == 0) {
                        throw new OutOfMemoryError("thrown by the test");
                    }
                    return clock.getAsLong();
                }));
        Set<Thread> started = keyspaceThreads();
        started.removeAll(before);
        assertThat(started).singleElement().matches(Thread::isDaemon);
        cache.put(1L, 1L, Duration.ofSeconds(1));
        clock.advance(Duration.ofSeconds(2));
        until(() -> cache.stats().expiredKeys() == 1);
        keyspace.close();
        assertThat(started).noneMatch(Thread::isAlive);
    }

    @Test
    void afterCloseReadsMissWritesDropAndLoadersRun() throws Exception {
        KeyspaceCache<Long, Long> cache = open(recording(unlimited()).throwWhenFull(true));
        cache.put(1L, 1L);
        keyspace.close();
        keyspace.close();
        assertThat(cache.get(1L)).isNull();
        assertThat(cache.put(2L, 2L)).isFalse();
        assertThat(cache.get(3L, () -> 3L)).isEqualTo(3);
        assertThat(keyspace.cache("late").put(1, 1)).isFalse();
        assertThat(keyspace.stats().usedMemory()).isZero();
        assertThat(removals).isEmpty();
    }

    @Test
    void theListenerLearnsEachCause() {
        KeyspaceCache<Long, Long> cache = open(recording(unlimited())
                .cacheSettings(name -> CacheSettings.defaults().withMaxEntries(1)));
        cache.put(1L, null);
        cache.put(1L, 2L);
        cache.put(2L, 3L, Duration.ofSeconds(1));
        pass(Duration.ofSeconds(2));
        cache.put(3L, 4L);
        cache.expire(3L, Duration.ofSeconds(1));
        cache.remove(3L);
        assertThat(removals).containsExactly("1=null REPLACED", "1=2 EVICTED", "2=3 EXPIRED", "3=4 REMOVED");
    }

    @Test
    void aListenerThatThrowsBlocksOrCallsBackHarmsNothing() {
        CompletableFuture<Void> released = new CompletableFuture<>();
        CompletableFuture<Thread> listenerThread = new CompletableFuture<>();
        KeyspaceCache<Long, Long> cache = open(Keyspace.builder()
                .clock(clock)
                .removalListener((name, key, value, cause) -> {
                    listenerThread.complete(Thread.currentThread());
                    released.join();
                    throw new IllegalStateException("thrown by the test");
                })
                .removalListener(
                        (name, key, value, cause) -> keyspace.cache("copies").put(key, value)));
        fill(cache, 1, 100);
        cache.remove(1L);
        cache.expire(2L, Duration.ofSeconds(1));
        clock.advance(Duration.ofSeconds(2));
        until(() -> cache.stats().expiredKeys() == 1);
        assertThat(cache.clear()).isEqualTo(98);
        released.complete(null);
        until(() -> keyspace.cache("copies").stats().puts() == 100);
        keyspace.close();
        until(() -> !listenerThread.join().isAlive());
    }

    @Test
    void anExecutorThatRunsOutOfMemoryCostsNoBudget() {
        KeyspaceCache<Long, Long> cache =
                open(recording(builder(EvictionPolicy.ALLKEYS_LRU, 10_000)).listenerExecutor(task -> {
                    throw new OutOfMemoryError("thrown by the test");
                }));
        fill(cache, FIRST, 1_000);
        assertThat(cache.stats().puts()).isEqualTo(1_000);
    }

    @Test
    void aListenerOnADirectExecutorDoesNotStopTheBackgroundThread() {
        CompletableFuture<Void> released = new CompletableFuture<>();
        KeyspaceCache<Long, Long> cache =
                open(unlimited().backgroundThread(true).removalListener((name, key, value, cause) -> released.join()));
        LongStream.range(0, 10).forEach(key -> cache.put(key, key, Duration.ofSeconds(1)));
        clock.advance(Duration.ofSeconds(2));
        until(() -> cache.stats().expiredKeys() == 10);
        released.complete(null);
    }

    @Test
    void theBacklogOfListenersIsBoundedInBytes() {
        List<Runnable> queued = new ArrayList<>();
        long heap = Runtime.getRuntime().maxMemory();
        KeyspaceCache<Long, Object> cache =
                open(recording(unlimited()).listenerExecutor(queued::add).sizer(object -> heap / 160));
        IntStream.range(0, 100).forEach(i -> cache.put(1L, new Object()));
        assertThat(queued).hasSize(10);
    }

    @Test
    void cacheNamesCannotExhaustMemory() {
        open(unlimited());
        IntStream.range(1, 10_000).forEach(i -> keyspace.cache("c" + i));
        assertThatThrownBy(() -> keyspace.cache("one\nmore"))
                .hasMessageContainingAll("10000 caches", "into the key")
                .hasMessageNotContaining("\n");
        assertThatThrownBy(() -> keyspace.cache("x".repeat(1_001))).hasMessageContaining("1,000 characters");
        assertThat(keyspace.cache("c9999").put(1, 1)).isTrue();
        assertThat(keyspace.cache("c9999").stats().puts()).isOne();
    }

    @Test
    void aRejectedChangeChangesNothing() {
        open(unlimited());
        KeyspaceSettings before = keyspace.settings();
        assertThatThrownBy(() ->
                        keyspace.reconfigure(settings -> settings.withHz(50).withSamples(65)))
                .hasMessage("samples must be from 1 to 64, but is 65");
        assertThat(keyspace.settings()).isEqualTo(before);
    }

    @Test
    void aClosedKeyspaceLetsItsClassLoaderGo() throws Exception {
        WeakReference<ClassLoader> loader = useAndCloseInOwnLoader();
        until(() -> {
            System.gc();
            return loader.get() == null;
        });
    }

    @Test
    void anOpenKeyspaceDoesNotPinTheLoaderOfAValueThatLeft() throws Exception {
        KeyspaceCache<Long, Object> cache = open(unlimited());
        WeakReference<ClassLoader> loader = cacheAndRemoveForeignValue(cache);
        until(() -> {
            System.gc();
            return loader.get() == null;
        });
    }

    private static WeakReference<ClassLoader> useAndCloseInOwnLoader() throws Exception {
        try (URLClassLoader loader = isolatedLoader()) {
            ((Callable<?>) loader.loadClass(Tenant.class.getName())
                            .getConstructor()
                            .newInstance())
                    .call();
            return new WeakReference<>(loader);
        }
    }

    private static WeakReference<ClassLoader> cacheAndRemoveForeignValue(KeyspaceCache<Long, Object> cache)
            throws Exception {
        try (URLClassLoader loader = isolatedLoader()) {
            cache.put(
                    1L,
                    loader.loadClass(Tenant.class.getName()).getConstructor().newInstance());
            cache.remove(1L);
            return new WeakReference<>(loader);
        }
    }

    private static URLClassLoader isolatedLoader() {
        URL[] path = Stream.of(Keyspace.class, Tenant.class)
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                .toArray(URL[]::new);
        return new URLClassLoader(path, ClassLoader.getPlatformClassLoader());
    }

    /** An application that uses a keyspace on the calling thread and closes it. */
    public static final class Tenant implements Callable<Object> {
        @Override
        public Object call() throws Exception {
            try (Keyspace own = Keyspace.builder().build()) {
                own.cache("a").put(List.of(1, 2, 3), Collections.unmodifiableList(new ArrayList<>(List.of(this))));
                return own.cache("a").get("key", () -> Map.of("now", Instant.now()));
            }
        }
    }
}
