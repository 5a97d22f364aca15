package dev.keyspace.benchmarks.replay;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A sequence of requests. Objects are numbered from 0 in order of their first request.
 *
 * <p>{@code sizes} is by object, and empty if capacities count entries. {@code groups} is by object too, and empty
 * unless the objects belong to several caches. {@code costs} is by request: the microseconds that it takes if it misses.
 * It is empty if all misses cost the same.
 */
@SuppressWarnings("ArrayRecordComponent")
public record Trace(
        String name, int[] requests, int objects, int[] sizes, int[] groups, long[] costs, List<Long> capacities) {
    boolean isSized() {
        return sizes.length > 0;
    }

    boolean hasCosts() {
        return costs.length > 0;
    }

    Trace withCapacities(List<Long> others) {
        return new Trace(name, requests, objects, sizes, groups, costs, others);
    }

    /** Numbers the objects of a trace as they come. */
    static final class Builder {
        private final Map<Object, Integer> numbers = new HashMap<>();
        private final IntStream.Builder requests = IntStream.builder();
        private final IntStream.Builder sizes = IntStream.builder();
        private final IntStream.Builder groups = IntStream.builder();

        private final LongStream.Builder costs = LongStream.builder();

        /** The cost of the request that was added last. */
        void cost(long micros) {
            costs.add(micros);
        }

        /** A size or a group of -1 is none. */
        void add(Object key, int size, int group) {
            requests.add(numbers.computeIfAbsent(key, first -> {
                if (size >= 0) {
                    sizes.add(size);
                }
                if (group >= 0) {
                    groups.add(group);
                }
                return numbers.size();
            }));
        }

        /** Without capacities, they are a hundredth and a tenth of all objects. */
        Trace build(String name, List<Long> capacities) {
            int[] bySize = sizes.build().toArray();
            long all = bySize.length > 0 ? Arrays.stream(bySize).asLongStream().sum() : numbers.size();
            List<Long> chosen = capacities.isEmpty()
                    ? Stream.of(all / 100, all / 10)
                            .map(capacity -> Math.max(1, capacity))
                            .distinct()
                            .toList()
                    : capacities;
            return new Trace(
                    name,
                    requests.build().toArray(),
                    numbers.size(),
                    bySize,
                    groups.build().toArray(),
                    costs.build().toArray(),
                    chosen);
        }
    }
}
