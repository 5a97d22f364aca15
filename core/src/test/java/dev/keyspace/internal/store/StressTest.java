package dev.keyspace.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.table.TableTest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(600)
class StressTest extends EngineFixture {
    private static final long BUDGET = 400_000;
    private static final int KEYS = 8_000;
    private static final int WORKERS = 6;

    private record Value(int key, long version, byte[] padding) {}

    @Test
    void everythingAtOnce() throws Exception {
        run(150_000);
    }

    @Test
    @Tag("slow")
    void everythingAtOnceForLong() throws Exception {
        run(5_000_000);
    }

    @Test
    void countsAreExactOverManyShortLivedThreads() throws Exception {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        cache.put(1L, 1L);
        List<Thread> all = IntStream.range(0, 600)
                .mapToObj(i -> new Thread(() -> LongStream.range(0, 2_000).forEach(n -> cache.get(n % 2))))
                .toList();
        all.forEach(Thread::start);
        for (Thread thread : all) {
            thread.join();
            pass(Duration.ofSeconds(1));
        }
        assertThat(cache.stats().hits())
                .isEqualTo(600_000)
                .isEqualTo(cache.stats().misses());
    }

    @Test
    void aLastingKeyIsNeverMissedWhileTheTableGrowsAndShrinks() throws Exception {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        fill(cache, 0, 64);
        Future<?> writer = threads.submit(() -> {
            for (int round = 0; round < 5; round++) {
                for (long key = FIRST; key < 100_000; key++) {
                    cache.put(key, key);
                    cache.put(key % 64, key, Duration.ofHours(key / 64 % 2));
                }
                cache.removeIf((key, value) -> key >= FIRST);
            }
        });
        for (long i = 0; !writer.isDone(); i++) {
            cache.get(i % 64);
        }
        writer.get();
        assertThat(cache.stats().misses()).isZero();
    }

    private void run(int operations) throws Exception {
        open(Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withMaxmemory(BUDGET).withHz(200))
                .cacheSettings(name -> name.equals("1")
                        ? CacheSettings.defaults().withMaxEntries(300).withMaxIdle(Duration.ofMillis(30))
                        : CacheSettings.defaults().withMaxmemory(name.equals("2") ? BUDGET / 4 : 0)));
        AtomicLongArray source = new AtomicLongArray(KEYS);
        AtomicLongArray removedBelow = new AtomicLongArray(KEYS);
        List<Future<?>> workers = new ArrayList<>();
        for (int seed = 0; seed < WORKERS; seed++) {
            SplittableRandom random = new SplittableRandom(seed);
            workers.add(threads.submit(() -> {
                for (int i = 0; i < operations; i++) {
                    step(random, source, removedBelow);
                }
                return null;
            }));
        }
        for (Future<?> worker : workers) {
            worker.get();
        }
        assertThat(keyspace.cache("0").stats().evictedKeys()).isPositive();
        assertThat(keyspace.cache("0").stats().expiredKeys()).isPositive();
    }

    /** Acts like a service that loads from a source, and evicts after each change to it. */
    private void step(SplittableRandom random, AtomicLongArray source, AtomicLongArray removedBelow) throws Exception {
        int key = random.nextInt(random.nextBoolean() ? 30 : KEYS);
        KeyspaceCache<Object, Value> cache = keyspace.cache(String.valueOf(key % 3));
        Object cacheKey = key % 5 == 0 ? TableTest.colliding(key, 13) : key;
        int choice = random.nextInt(20_000);
        if (choice == 0) {
            EvictionPolicy[] policies = EvictionPolicy.values();
            EvictionPolicy policy = policies[random.nextInt(policies.length)];
            keyspace.reconfigure(settings -> settings.withPolicy(policy));
        } else if (choice < 2_000) {
            long version = source.incrementAndGet(key);
            if (choice == 1) {
                cache.clear();
            } else {
                cache.remove(cacheKey);
            }
            removedBelow.accumulateAndGet(key, version, Math::max);
        } else if (choice < 4_000) {
            cache.expire(cacheKey, Duration.ofMillis(1 + random.nextInt(20)));
        } else if (choice < 5_000) {
            cache.persist(cacheKey);
        } else {
            long floor = removedBelow.get(key);
            Value value = cache.get(cacheKey, () -> new Value(key, source.get(key), new byte[random.nextInt(400)]));
            if (value.key != key || value.version < floor) {
                throw new AssertionError("Key " + key + " at version " + floor + " or later gave " + value);
            }
        }
        long used = keyspace.stats().usedMemory();
        if (used > BUDGET || (key % 3 == 2 && cache.stats().usedMemory() > BUDGET / 4)) {
            throw new AssertionError("Used memory read " + used);
        }
    }
}
