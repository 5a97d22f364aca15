package dev.keyspace.benchmarks.replay;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.CacheSettings;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.Sizer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** One trace at one capacity, run against each contender: get, and put on a miss, from a cold start. */
final class Replay {
    private static final int ANY_SIZE = 1_000;

    private final Trace trace;
    private final long capacity;

    /** The keyspace's clock, which only misses move. */
    private final AtomicLong nanos = new AtomicLong();

    /** A value that stands for an object of some size. */
    private record Payload(long bytes) {}

    Replay(Trace trace, long capacity) {
        this.trace = trace;
        this.capacity = capacity;
    }

    /** The share of requests that hit, in percent. {@code request} returns whether an object was a hit. */
    double run(IntPredicate request, int threads) {
        int[] requests = trace.requests();
        AtomicInteger next = new AtomicInteger();
        LongAdder hits = new LongAdder();
        Runnable worker = () -> {
            for (int i = next.getAndIncrement(); i < requests.length; i = next.getAndIncrement()) {
                if (request.test(requests[i])) {
                    hits.increment();
                }
            }
        };
        CompletableFuture<?>[] workers = new CompletableFuture<?>[threads];
        Arrays.setAll(workers, i -> CompletableFuture.runAsync(worker, task -> new Thread(task).start()));
        CompletableFuture.allOf(workers).join();
        return 100.0 * hits.sum() / requests.length;
    }

    /** A keyspace in which an entry costs exactly the object's size, or all the same, overhead included. */
    Keyspace newKeyspace(EvictionPolicy policy, long seed) {
        return budgeted(policy, seed).build();
    }

    private KeyspaceBuilder budgeted(EvictionPolicy policy, long seed) {
        return builder(policy)
                .settings(KeyspaceSettings.defaults()
                        .withPolicy(policy)
                        .withMaxmemory(capacity * (trace.isSized() ? 1 : ANY_SIZE)))
                .clock(nanos::get)
                .random(new Random(seed)::nextLong);
    }

    /** For each multiple of the capacity, the advisor's estimate less a real replay's hit ratio, in points. */
    Map<Double, Double> advisorErrors(EvictionPolicy policy) {
        // With a clock that stands still and a cycle every few requests, the advisor sees all of its sample.
        try (Keyspace keyspace = budgeted(policy, 1).advisor(true).build()) {
            IntPredicate cache = requests(keyspace, false);
            int[] count = {0};
            run(
                    object -> {
                        if (++count[0] % 1_000 == 0) {
                            keyspace.maintain();
                        }
                        return cache.test(object);
                    },
                    1);
            keyspace.maintain();
            Map<Double, Double> errors =
                    new TreeMap<>(keyspace.advice().orElseThrow().hitRatios());
            errors.remove(1.0);
            errors.replaceAll((factor, ratio) -> 100 * ratio
                    - new Replay(trace, Math.max(1, Math.round(capacity * factor))).keyspace(policy, 1, false));
            return errors;
        }
    }

    double keyspace(EvictionPolicy policy, int threads, boolean grouped) {
        try (Keyspace keyspace = newKeyspace(policy, 1)) {
            return run(requests(keyspace, grouped), threads);
        }
    }

    IntPredicate requests(Keyspace keyspace, boolean grouped) {
        Contender contender = contender(keyspace, grouped);
        return object -> contender.request(object, 0);
    }

    /** A cache that is told what each request costs if it misses. */
    interface Contender {
        /** Returns whether it was a hit. */
        boolean request(int object, long micros);
    }

    /** The seconds that misses take. The first third of the requests only warms the cache. */
    double secondsInMisses(Contender cache) {
        long micros = 0;
        int[] requests = trace.requests();
        for (int i = 0; i < requests.length; i++) {
            boolean hit = cache.request(requests[i], trace.costs()[i]);
            micros += hit || i < requests.length / 3 ? 0 : trace.costs()[i];
        }
        return micros / 1e6;
    }

    /** The time in misses under a policy, with a cache for each group. */
    double secondsInMisses(EvictionPolicy policy) {
        try (Keyspace keyspace = newKeyspace(policy, 1)) {
            return secondsInMisses(contender(keyspace, trace.groups().length > 0));
        }
    }

    /** The time in misses of one Caffeine cache that knows every size. */
    double secondsInCaffeine() {
        IntPredicate caffeine = caffeine(false);
        return secondsInMisses((object, micros) -> caffeine.test(object));
    }

    double secondsInGdsf() {
        return secondsInMisses(new Gdsf(capacity, this::weight));
    }

    private Contender contender(Keyspace keyspace, boolean grouped) {
        EvictionPolicy policy = keyspace.settings().policy();
        long overhead = overhead(policy);
        int lastGroup = grouped ? Arrays.stream(trace.groups()).max().orElse(0) : 0;
        List<KeyspaceCache<Long, Payload>> caches = IntStream.rangeClosed(0, lastGroup)
                .mapToObj(group -> keyspace.<Long, Payload>cache("cache " + group))
                .toList();
        return (object, micros) -> {
            KeyspaceCache<Long, Payload> cache = caches.get(grouped ? trace.groups()[object] : 0);
            Long key = key(object);
            if (cache.get(key) != null) {
                return true;
            }
            if (micros > 0) {
                nanos.addAndGet(micros * 1_000);
            }
            // An object smaller than the overhead costs the overhead, to Keyspace alone.
            cache.put(key, new Payload(Math.max(0, (trace.isSized() ? trace.sizes()[object] : ANY_SIZE) - overhead)));
            return false;
        };
    }

    /** One Caffeine cache, or one for each group with the capacity split evenly. */
    IntPredicate caffeine(boolean grouped) {
        long groups = grouped ? Arrays.stream(trace.groups()).distinct().count() : 1;
        Map<Integer, com.github.benmanes.caffeine.cache.Cache<Long, Integer>> caches = new ConcurrentHashMap<>();
        return object -> {
            var cache = caches.computeIfAbsent(grouped ? trace.groups()[object] : 0, group -> {
                Caffeine<Object, Object> builder = Caffeine.newBuilder().executor(Runnable::run);
                return trace.isSized()
                        ? builder.maximumWeight(capacity / groups)
                                .<Long, Integer>weigher((key, size) -> size)
                                .build()
                        : builder.maximumSize(capacity / groups).build();
            });
            if (cache.getIfPresent(key(object)) != null) {
                return true;
            }
            cache.put(key(object), weight(object));
            return false;
        };
    }

    double exactLru() {
        Map<Integer, Integer> held = new LinkedHashMap<>(16, 0.75f, true);
        long[] used = {0};
        return run(
                object -> {
                    if (held.get(object) != null) {
                        return true;
                    }
                    if (weight(object) <= capacity) {
                        held.put(object, weight(object));
                        used[0] += weight(object);
                    }
                    for (Iterator<Integer> oldest = held.values().iterator(); used[0] > capacity; oldest.remove()) {
                        used[0] -= oldest.next();
                    }
                    return false;
                },
                1);
    }

    /** Belady's algorithm: evict what is needed last. It is not optimal for objects of different sizes. */
    double optimal() {
        if (trace.isSized()) {
            return Double.NaN;
        }
        int[] requests = trace.requests();
        int[] nextUse = new int[requests.length];
        int[] following = new int[trace.objects()];
        Arrays.setAll(following, object -> requests.length + object);
        for (int i = requests.length - 1; i >= 0; i--) {
            nextUse[i] = following[requests[i]];
            following[requests[i]] = i;
        }
        TreeSet<Integer> held = new TreeSet<>();
        long hits = 0;
        for (int i = 0; i < requests.length; i++) {
            if (held.remove(i)) {
                hits++;
            } else if (held.size() == capacity) {
                held.pollLast();
            }
            held.add(nextUse[i]);
        }
        return 100.0 * hits / requests.length;
    }

    private int weight(int object) {
        return trace.isSized() ? trace.sizes()[object] : 1;
    }

    /** Beyond the boxes that the JDK shares, so that all keys have one size. */
    private static Long key(int object) {
        return 1_000L + object;
    }

    private static KeyspaceBuilder builder(EvictionPolicy policy) {
        return Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withPolicy(policy))
                .cacheSettings(name -> CacheSettings.defaults().withTtl(Duration.ofDays(policy.isVolatile() ? 1 : 0)))
                .sizer(object -> object instanceof Payload payload ? payload.bytes : Sizer.UNKNOWN)
                .backgroundThread(false);
    }

    private static long overhead(EvictionPolicy policy) {
        try (Keyspace keyspace = builder(policy).build()) {
            keyspace.cache("one").put(key(0), new Payload(0));
            return keyspace.stats().usedMemory();
        }
    }
}
