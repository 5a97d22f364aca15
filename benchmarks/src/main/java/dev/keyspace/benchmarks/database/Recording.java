package dev.keyspace.benchmarks.database;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.benchmarks.database.Query.Call;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The result, size and cost of each distinct call, with which Caffeine can be run without the database. */
record Recording(Map<Call, Result> results) {
    /** The bytes are those that Keyspace charges for the entry, with its key and overhead. */
    record Result(Object value, int bytes, long nanos) {}

    /** Runs each distinct call twice and keeps the shorter time. This also warms the JVM and the database. */
    static Recording of(List<Call> calls, Shop uncached) {
        List<Call> distinct = calls.stream().distinct().toList();
        Map<Call, Result> results = new HashMap<>();
        try (Keyspace keyspace = Keyspace.builder().build()) {
            KeyspaceCache<Call, Object> sizes = keyspace.cache("sizes");
            for (int pass = 0; pass < 2; pass++) {
                for (Call call : distinct) {
                    long before = uncached.nanosInMethods();
                    Object value = call.invoke(uncached);
                    sizes.put(call, value);
                    int bytes = (int) sizes.inspect(call).orElseThrow().memoryUsage();
                    sizes.remove(call);
                    Result result = new Result(value, bytes, uncached.nanosInMethods() - before);
                    results.merge(call, result, (first, second) -> first.nanos < second.nanos ? first : second);
                }
            }
        }
        return new Recording(results);
    }

    Result result(Call call) {
        return requireNonNull(results.get(call));
    }

    long totalBytes() {
        return results.values().stream().mapToLong(Result::bytes).sum();
    }

    /** Makes a Caffeine cache that weighs entries as Keyspace does, and does its upkeep on the calling thread. */
    Cache<Object, Object> caffeine(long bytes) {
        return Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(bytes)
                .weigher((call, value) -> result((Call) call).bytes())
                .build();
    }

    /** Does to the cache what {@code @Cacheable} would, and returns the recorded time of the call if it misses. */
    long replay(Call call, Cache<Object, Object> cache) {
        if (cache.getIfPresent(call) != null) {
            return 0;
        }
        Result result = result(call);
        cache.put(call, result.value());
        return result.nanos();
    }
}
