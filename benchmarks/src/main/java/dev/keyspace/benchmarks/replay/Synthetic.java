package dev.keyspace.benchmarks.replay;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Seeded workloads, each of which defeats some policy. */
final class Synthetic {
    static final int REQUESTS = 400_000;
    static final int MOVE_EVERY = 50_000;

    private static final int OBJECTS = 50_000;
    private static final List<Long> CAPACITIES = List.of(500L, 5_000L);

    private Synthetic() {}

    static List<Trace> all() {
        Zipf zipf = new Zipf(OBJECTS, 0.9);
        RandomGenerator random = new SplittableRandom(1);
        return List.of(
                unsized("zipf", request -> zipf.next(random)),
                unsized("scan", request -> request / 10_000 % 3 == 2 ? OBJECTS + request : zipf.next(random)),
                unsized("loop", request -> request % 8_000),
                unsized("moving", request -> zipf.next(random) + request / MOVE_EVERY * OBJECTS),
                // Each key is read a few times soon after it appears and then never again: LRU's best case.
                unsized("recent", request -> request / 3 - (int) (150 * random.nextExponential())),
                mixedSizes(zipf, random));
    }

    private static Trace unsized(String name, IntUnaryOperator keys) {
        Trace.Builder builder = new Trace.Builder();
        IntStream.range(0, REQUESTS).forEach(request -> builder.add(keys.applyAsInt(request), -1, -1));
        return builder.build(name, CAPACITIES);
    }

    private static Trace mixedSizes(Zipf zipf, RandomGenerator random) {
        int[] sizes = IntStream.range(0, OBJECTS)
                .map(object -> (int) Math.pow(2, random.nextDouble(6, 17)))
                .toArray();
        Trace.Builder builder = new Trace.Builder();
        IntStream.range(0, REQUESTS).map(request -> zipf.next(random)).forEach(key -> builder.add(key, sizes[key], -1));
        return builder.build("mixed sizes", List.of(8_000_000L, 80_000_000L));
    }
}
