package dev.keyspace.benchmarks.replay;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Seeded workloads whose misses cost different times. The costs are made up. */
final class CostMixes {
    private static final long MILLI = 1_000;
    private static final long BUDGET = 16 << 20;

    private final RandomGenerator random = new SplittableRandom(1);
    private final int requests;

    /** The microseconds that a key takes to load when this share of the trace has passed. */
    private interface Costs {
        double of(int key, double progress);
    }

    /** One cache's part of a mix. */
    private record Part(double share, IntSupplier keys, IntUnaryOperator sizes, Costs costs) {}

    CostMixes(int requests) {
        this.requests = requests;
    }

    /** The mixes by name, each made when it is asked for. */
    Map<String, Supplier<Trace>> all() {
        Map<String, Supplier<List<Part>>> mixes = new LinkedHashMap<>();
        mixes.put(
                "three caches",
                () -> List.of(
                        new Part(0.9, zipf(1_000_000, 0.8), key -> 300, (key, progress) -> 0.3 * MILLI),
                        new Part(0.09, zipf(5_000, 0.8), key -> 2 << 10, (key, progress) -> 40 * MILLI),
                        new Part(0.01, zipf(200, 0.8), key -> 40 << 10, (key, progress) -> 1_500 * MILLI)));
        mixes.put(
                "twenty caches",
                () -> IntStream.range(0, 20)
                        .mapToObj(cache -> new Part(
                                between(cache, 1, 1, 30),
                                zipf((int) between(cache, 2, 500, 100_000), between(cache, 3, 0.6, 1.1)),
                                key -> (int) between(cache, 4, 200, 20_000),
                                (key, progress) -> between(cache, 5, 0.5, 500) * MILLI))
                        .toList());
        mixes.put(
                "a tenth is slow",
                () -> one(
                        zipf(200_000, 0.8),
                        (key, progress) -> between(key, 1, 1, 1_024) < 2 ? 200 * MILLI : 2 * MILLI));
        mixes.put(
                "all costs and sizes",
                () -> List.of(new Part(
                        1,
                        zipf(100_000, 0.9),
                        key -> (int) between(key, 1, 200, 20_000),
                        (key, progress) -> between(key, 2, 1, 1_000) * MILLI)));
        mixes.put(
                "two caches swap costs",
                () -> List.of(
                        new Part(
                                1,
                                zipf(30_000, 0.8),
                                key -> 1_000,
                                (key, progress) -> (progress < 0.5 ? 2 : 80) * MILLI),
                        new Part(
                                1,
                                zipf(30_000, 0.8),
                                key -> 1_000,
                                (key, progress) -> (progress < 0.5 ? 80 : 2) * MILLI)));
        mixes.put(
                "other keys become slow",
                () -> one(
                        zipf(100_000, 0.8),
                        (key, progress) -> between(key, progress < 0.5 ? 1 : 2, 1, 1_024) < 4 ? 50 * MILLI : MILLI));
        mixes.put("moving hot set", () -> {
            IntSupplier ranks = zipf(50_000, 0.9);
            int[] count = {0};
            return one(
                    () -> ranks.getAsInt() + count[0]++ / (requests / 6) * 50_000,
                    (key, progress) -> between(key, 1, 1, 300) * MILLI);
        });
        mixes.put(
                "pauses",
                () -> one(zipf(100_000, 0.9), (key, progress) -> (random.nextInt(200) == 0 ? 505 : 5) * MILLI));
        mixes.put(
                "after time-outs",
                () -> one(
                        zipf(100_000, 0.9),
                        (key, progress) -> progress > 0.1 && progress < 0.2 ? 30_000 * MILLI : 5 * MILLI));
        Map<String, Supplier<Trace>> traces = new LinkedHashMap<>();
        mixes.forEach((name, parts) -> traces.put(name, () -> mix(name, parts.get())));
        return traces;
    }

    private static List<Part> one(IntSupplier keys, Costs costs) {
        return List.of(new Part(1, keys, key -> 1_000, costs));
    }

    private IntSupplier zipf(int keys, double exponent) {
        Zipf zipf = new Zipf(keys, exponent);
        return () -> zipf.next(random);
    }

    /** A number that is uniform in its logarithm, and always the same for one key and one {@code purpose}. */
    private static double between(int key, int purpose, double low, double high) {
        return low * Math.pow(high / low, new SplittableRandom(key * 31L + purpose).nextDouble());
    }

    private Trace mix(String name, List<Part> parts) {
        double total = parts.stream().mapToDouble(Part::share).sum();
        Trace.Builder builder = new Trace.Builder();
        for (int request = 0; request < requests; request++) {
            double draw = random.nextDouble(total) - parts.get(0).share;
            int cache = 0;
            while (draw > 0 && cache < parts.size() - 1) {
                draw -= parts.get(++cache).share;
            }
            Part part = parts.get(cache);
            int key = part.keys.getAsInt();
            builder.add((long) key * parts.size() + cache, part.sizes.applyAsInt(key), cache);
            builder.cost(Math.round(part.costs.of(key, (double) request / requests)));
        }
        return builder.build(name, List.of(BUDGET));
    }
}
