package dev.keyspace.benchmarks.replay;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.IntUnaryOperator;

/**
 * Exact Greedy-Dual-Size-Frequency (Cherkasova, 1998). An object's priority is its hits times its cost over its size,
 * plus the priority of the last victim when it was last requested. The lowest goes first, which may be the new object.
 */
final class Gdsf implements Replay.Contender {
    private final long capacity;
    private final IntUnaryOperator sizes;
    private final Map<Integer, Held> held = new HashMap<>();
    private final TreeSet<Held> byPriority =
            new TreeSet<>(Comparator.comparingDouble(Held::priority).thenComparingLong(Held::request));
    private double inflation;
    private long used;
    private long requests;

    private record Held(int object, long micros, long uses, double priority, long request) {}

    Gdsf(long capacity, IntUnaryOperator sizes) {
        this.capacity = capacity;
        this.sizes = sizes;
    }

    @Override
    public boolean request(int object, long micros) {
        int size = sizes.applyAsInt(object);
        if (size > capacity) {
            return false;
        }
        Held before = held.get(object);
        if (before == null) {
            used += size;
        } else {
            byPriority.remove(before);
        }
        long cost = before == null ? micros : before.micros;
        long uses = before == null ? 1 : before.uses + 1;
        Held now = new Held(object, cost, uses, inflation + (double) uses * cost / Math.max(1, size), requests++);
        held.put(object, now);
        byPriority.add(now);
        while (used > capacity) {
            Held victim = requireNonNull(byPriority.pollFirst());
            held.remove(victim.object);
            used -= sizes.applyAsInt(victim.object);
            inflation = victim.priority;
        }
        return before != null;
    }
}
