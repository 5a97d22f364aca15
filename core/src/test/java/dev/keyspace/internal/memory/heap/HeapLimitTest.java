package dev.keyspace.internal.memory.heap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Fork;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import java.util.Collections;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a cache of half the heap against real collectors. */
@Tag("slow")
class HeapLimitTest {

    @ParameterizedTest
    @ValueSource(strings = {"-XX:+UseG1GC", "-XX:+UseParallelGC", "-XX:+UseSerialGC"})
    void survives(String collector) throws Exception {
        String output = Fork.run(Squeeze.class, "-Xmx256m " + collector);
        assertThat(output).doesNotContain("OutOfMemoryError");
        assertThat(figure(output, "lowest with garbage only")).isGreaterThan(0.9);
        assertThat(figure(output, "under pressure")).isLessThan(0.9);
        assertThat(figure(output, "afterwards")).isGreaterThan(0.9);
    }

    @Test
    void onShenandoah() throws Exception {
        survives("-XX:+UseShenandoahGC");
    }

    /** Before it had generations, ZGC could fail on this small heap at 83% live, below any useful limit. */
    @Test
    void onZgc() throws Exception {
        if (Runtime.version().feature() >= 24) {
            survives("-XX:+UseZGC");
        } else {
            assertThat(figure(
                            Fork.run(Squeeze.class, "-Xmx256m -XX:+UseZGC", "garbage only"),
                            "lowest with garbage only"))
                    .isGreaterThan(0.9);
        }
    }

    private static double figure(String output, String name) {
        return output.lines()
                .filter(line -> line.startsWith(name))
                .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
                .findFirst()
                .orElseThrow();
    }

    /** Prints the effective budget as a share of maxmemory in three phases. */
    static final class Squeeze {
        private static final long HEAP = Runtime.getRuntime().maxMemory();
        private static final int CHUNK = 16 << 10;
        private static final int WRITERS = 3;
        private static final Queue<byte[]> APPLICATION = new ConcurrentLinkedQueue<>();

        public static void main(String[] arguments) throws Exception {
            try (Keyspace keyspace = Keyspace.builder()
                    .settings(KeyspaceSettings.defaults().withMaxmemory(HEAP / 2))
                    .build()) {
                System.out.println("lowest with garbage only " + write(keyspace, 10, false));
                if (arguments.length > 0) {
                    return;
                }
                write(keyspace, 10, true);
                System.out.println("under pressure " + write(keyspace, 3, false));
                APPLICATION.clear();
                write(keyspace, 5, false);
                // A budget that had to shrink again after growing waits up to two minutes before it grows once more.
                long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(130);
                while (keyspace.stats().effectiveMaxmemory() < HEAP / 2 * 0.9 && System.nanoTime() - end < 0) {
                    write(keyspace, 1, false);
                }
                System.out.println("afterwards " + keyspace.stats().effectiveMaxmemory() / (HEAP / 2.0));
            }
        }

        /** Writes some heaps' worth, while the application may grow to half the heap; returns the lowest budget. */
        private static double write(Keyspace keyspace, int heaps, boolean growing) throws Exception {
            KeyspaceCache<Long, Object> cache = keyspace.cache("test");
            AtomicLong lowest = new AtomicLong(Long.MAX_VALUE);
            Callable<Void> writer = () -> {
                ThreadLocalRandom random = ThreadLocalRandom.current();
                long held = 0;
                for (long written = 0; written < HEAP * heaps / WRITERS; ) {
                    int size = 64 << random.nextInt(10);
                    cache.put(random.nextLong(), new byte[size]);
                    written += size;
                    for (; growing && held < written / heaps / 2; held += CHUNK) {
                        APPLICATION.add(new byte[CHUNK]);
                    }
                    lowest.accumulateAndGet(keyspace.stats().effectiveMaxmemory(), Math::min);
                }
                return null;
            };
            ExecutorService pool = Executors.newFixedThreadPool(WRITERS);
            try {
                for (Future<Void> done : pool.invokeAll(Collections.nCopies(WRITERS, writer))) {
                    done.get();
                }
            } finally {
                pool.shutdownNow();
            }
            return lowest.get() / (HEAP / 2.0);
        }
    }
}
