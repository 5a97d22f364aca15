package dev.keyspace.benchmarks.database;

import static java.util.Collections.nCopies;
import static java.util.Comparator.comparingLong;

import com.github.benmanes.caffeine.cache.Cache;
import dev.keyspace.benchmarks.database.Query.Call;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds the split of a budget among Caffeine caches that spends the least recorded time in misses. The caches do not
 * affect each other, so each is replayed alone at every size, and dynamic programming picks the best combination.
 * Handing out one step at a time would miss a cache that only pays off once it is large.
 */
record SplitSearch(Recording recording, List<Call> warmUp, List<Call> measured) {
    private static final int STEPS = 50;

    private record Split(Map<Query, Long> bytes, long nanos) {
        Split with(Query query, long moreBytes, long moreNanos) {
            Map<Query, Long> extended = new EnumMap<>(Query.class);
            extended.putAll(bytes);
            extended.put(query, moreBytes);
            return new Split(extended, nanos + moreNanos);
        }
    }

    /** Returns the bytes for each cache. */
    Map<Query, Long> best(long budget) {
        long step = budget / STEPS;
        // Element n is the best split of at most n steps among the caches so far.
        List<Split> best = nCopies(STEPS + 1, new Split(Map.of(), 0));
        for (Query query : Query.ALL) {
            long[] nanos = nanosBySteps(query, step);
            List<Split> others = best;
            best = IntStream.rangeClosed(0, STEPS)
                    .mapToObj(total -> IntStream.rangeClosed(0, total)
                            .mapToObj(own -> others.get(total - own).with(query, own * step, nanos[own]))
                            .min(comparingLong(Split::nanos))
                            .orElseThrow())
                    .toList();
        }
        return best.get(STEPS).bytes();
    }

    private long[] nanosBySteps(Query query, long step) {
        List<Call> ownWarmUp =
                warmUp.stream().filter(call -> call.query() == query).toList();
        List<Call> ownMeasured =
                measured.stream().filter(call -> call.query() == query).toList();
        long[] nanos = new long[STEPS + 1];
        for (int steps = 0; steps <= STEPS; steps++) {
            Cache<Object, Object> cache = recording.caffeine(steps * step);
            ownWarmUp.forEach(call -> recording.replay(call, cache));
            for (Call call : ownMeasured) {
                nanos[steps] += recording.replay(call, cache);
            }
        }
        return nanos;
    }
}
