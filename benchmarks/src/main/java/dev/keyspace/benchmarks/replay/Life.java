package dev.keyspace.benchmarks.replay;

import static java.util.Objects.requireNonNull;

import dev.keyspace.CacheSettings;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.Sizer;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/**
 * Hours in the life of an application with several caches and a budget of 16 MB, on a simulated clock. The first cache is
 * the one that is watched. Its keys fit the budget, so with a split by hand it would never miss a key twice.
 *
 * @param minutes how long the life lasts
 * @param watchedFrom the minute from which the first cache's misses are counted
 */
record Life(int minutes, int watchedFrom, List<Use> uses) {

    static final int STEPS_PER_SECOND = 100;
    private static final long BUDGET = 16 << 20;
    private static final long NANOS_PER_STEP = 1_000_000_000 / STEPS_PER_SECOND;

    /** Gives the keys that are asked for in one step of a hundredth of a second. */
    interface Calls {
        void make(int step, RandomGenerator random, LongConsumer key);
    }

    /**
     * How one cache is used. Several uses may name the same cache.
     *
     * @param millis what a miss costs; with 0 the cache is used by hand, with a get and then a put
     */
    record Use(String cache, int bytes, double millis, Duration ttl, Calls calls) {

        Use(String cache, int bytes, double millis, Calls calls) {
            this(cache, bytes, millis, Duration.ZERO, calls);
        }
    }

    private record Payload(long bytes) {}

    private record Completion(long atNanos, CompletableFuture<Payload> load, Payload value) {}

    Life(int minutes, int watchedFrom, Use... uses) {
        this(minutes, watchedFrom, List.of(uses));
    }

    /** The share, in percent, of the watched cache's calls for a key that it has had before which miss. */
    double repeatedMisses(EvictionPolicy policy) {
        AtomicLong nanos = new AtomicLong();
        Map<String, Duration> ttls =
                uses.stream().collect(Collectors.toMap(Use::cache, Use::ttl, (first, same) -> first));
        try (Keyspace keyspace = Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withPolicy(policy).withMaxmemory(BUDGET))
                .cacheSettings(name -> CacheSettings.defaults().withTtl(requireNonNull(ttls.get(name))))
                .sizer(object -> object instanceof Payload payload ? payload.bytes : Sizer.UNKNOWN)
                .clock(nanos::get)
                .random(new SplittableRandom(2)::nextLong)
                .backgroundThread(false)
                .build()) {
            return new Run(keyspace, nanos).repeatedMisses();
        }
    }

    private final class Run {

        private final Keyspace keyspace;
        private final AtomicLong nanos;
        private final Queue<Completion> loading = new PriorityQueue<>(Comparator.comparingLong(Completion::atNanos));
        private final Set<Long> seen = new HashSet<>();
        private long repeats;
        private long misses;

        Run(Keyspace keyspace, AtomicLong nanos) {
            this.keyspace = keyspace;
            this.nanos = nanos;
        }

        double repeatedMisses() {
            RandomGenerator random = new SplittableRandom(1);
            for (int step = 0; step < minutes * 60 * STEPS_PER_SECOND; step++) {
                advanceTo(step * NANOS_PER_STEP);
                if (step % STEPS_PER_SECOND == 0) {
                    keyspace.maintain();
                }
                boolean counted = step >= watchedFrom * 60 * STEPS_PER_SECOND;
                for (Use use : uses) {
                    boolean watched = use.equals(uses.get(0));
                    use.calls.make(step, random, key -> {
                        boolean missed = call(use, key);
                        if (watched && !seen.add(key) && counted) {
                            repeats++;
                            misses += missed ? 1 : 0;
                        }
                    });
                }
            }
            return 100.0 * misses / repeats;
        }

        private void advanceTo(long time) {
            while (!loading.isEmpty() && loading.element().atNanos <= time) {
                Completion next = loading.remove();
                nanos.set(next.atNanos);
                next.load.complete(next.value);
            }
            nanos.set(time);
        }

        /** Returns whether the call missed. */
        @SuppressWarnings("FutureReturnValueIgnored") // Only the loader's being called matters.
        private boolean call(Use use, long key) {
            KeyspaceCache<Long, Payload> cache = keyspace.cache(use.cache);
            if (use.millis == 0) {
                boolean missed = cache.get(key) == null;
                cache.put(key, new Payload(use.bytes));
                return missed;
            }
            int before = loading.size();
            cache.getAsync(key, () -> {
                CompletableFuture<Payload> load = new CompletableFuture<>();
                loading.add(new Completion(nanos.get() + (long) (use.millis * 1e6), load, new Payload(use.bytes)));
                return load;
            });
            return loading.size() > before;
        }
    }
}
