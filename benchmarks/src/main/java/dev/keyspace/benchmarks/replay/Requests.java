package dev.keyspace.benchmarks.replay;

import static dev.keyspace.benchmarks.report.Report.number;

import dev.keyspace.internal.log.Text;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Collects the requests of a log, and makes a trace of them once the gaps in their sizes and costs can be filled. */
final class Requests {
    static final long UNKNOWN = -1;

    private final Map<String, Integer> caches = new LinkedHashMap<>();
    private final Map<Key, Integer> numbers = new HashMap<>();
    private final IntStream.Builder keys = IntStream.builder();
    private final IntStream.Builder cacheByKey = IntStream.builder();
    private final LongStream.Builder sizes = LongStream.builder();
    private final LongStream.Builder costs = LongStream.builder();
    private int count;

    private record Key(int cache, String text) {}

    void add(String cache, String key) {
        int group = caches.computeIfAbsent(cache, first -> caches.size());
        keys.add(numbers.computeIfAbsent(new Key(group, key), first -> {
            cacheByKey.add(group);
            return numbers.size();
        }));
        count++;
    }

    /** The size of the request that was added last, or {@link #UNKNOWN}. Either all requests have one or none has. */
    void size(long bytes) {
        sizes.add(bytes);
    }

    /** As {@link #size}, in microseconds. */
    void cost(long micros) {
        costs.add(micros);
    }

    int count() {
        return count;
    }

    boolean repeatsAKey() {
        return count > numbers.size();
    }

    /** A key with another size is another object, as in the published traces. */
    Trace.Builder toTrace(List<String> notes) {
        String named = caches.size() > 1 || !caches.containsKey("")
                ? ", in the caches " + Text.line(String.join(", ", caches.keySet()))
                : "";
        notes.add(number(count, 0) + " requests for " + number(numbers.size(), 0) + " keys" + named);
        int[] requests = keys.build().toArray();
        int[] groups = cacheByKey.build().toArray();
        long[] bytes = filled(sizes.build().toArray(), requests, "sizes", notes);
        long[] micros = filled(costs.build().toArray(), requests, "costs", notes);
        Trace.Builder trace = new Trace.Builder();
        for (int i = 0; i < requests.length; i++) {
            int size = bytes.length > 0 ? (int) bytes[i] : -1;
            trace.add(new Version(requests[i], size), size, caches.size() > 1 ? groups[requests[i]] : -1);
            if (micros.length > 0) {
                trace.cost(micros[i]);
            }
        }
        return trace;
    }

    private record Version(int key, int size) {}

    /** A gap takes its key's latest value, or else its first, or else the median. Empty if no value is known. */
    private long[] filled(long[] values, int[] requests, String name, List<String> notes) {
        long gaps = Arrays.stream(values).filter(value -> value == UNKNOWN).count();
        if (gaps == 0) {
            return values;
        }
        if (gaps == values.length) {
            notes.add("All " + name + " are blank, so none are used");
            return new long[0];
        }
        notes.add("Blank " + name + ": " + number((double) gaps, 0)
                + ". Each is taken from its key's other rows, or else is the median");
        long[] known =
                Arrays.stream(values).filter(value -> value != UNKNOWN).sorted().toArray();
        long[] byKey = new long[numbers.size()];
        Arrays.fill(byKey, known[known.length / 2]);
        for (int i = values.length - 1; i >= 0; i--) {
            if (values[i] != UNKNOWN) {
                byKey[requests[i]] = values[i];
            }
        }
        for (int i = 0; i < values.length; i++) {
            values[i] = values[i] == UNKNOWN ? byKey[requests[i]] : values[i];
            byKey[requests[i]] = values[i];
        }
        return values;
    }
}
