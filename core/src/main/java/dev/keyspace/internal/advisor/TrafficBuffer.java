package dev.keyspace.internal.advisor;

import dev.keyspace.internal.table.Entry;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;

/**
 * A fixed buffer of operations that many threads fill without waiting and one drains. An event is numbers only. One
 * that is being written while the buffer is drained may be lost, which an estimate can afford.
 */
final class TrafficBuffer {
    static final int CAPACITY = 1 << 14;

    private static final int WORDS = 4;
    private static final int CACHE_BITS = 14;
    private static final int COST_SHIFT = Integer.SIZE + CACHE_BITS;

    private final AtomicLongArray words = new AtomicLongArray(CAPACITY * WORDS);
    private final AtomicInteger next = new AtomicInteger();

    enum Kind {
        HIT,
        MISS,
        INSERT,
        OVERWRITE,
        REMOVE;

        private static final List<Kind> ALL = List.of(values());
    }

    /** {@code id} is a hash of cache and key. A write has a {@code cost} only if it follows a load. */
    record Event(Kind kind, int cache, long id, int size, int cost, long time, long deadline) {}

    /** Returns whether there is room for another. */
    @SuppressWarnings("EnumOrdinal")
    boolean add(Kind kind, int cache, long id, long size, int cost, long time, long deadline) {
        int place = next.getAndIncrement();
        if (place < CAPACITY) {
            int first = place * WORDS;
            words.setPlain(first + 1, id);
            words.setPlain(first + 2, time);
            words.setPlain(first + 3, deadline);
            words.setRelease(
                    first, (kind.ordinal() + 1L) << 56 | (long) cost << COST_SHIFT | (long) cache << 32 | size);
        }
        return place < CAPACITY - 1;
    }

    void drain(Consumer<Event> action) {
        int done = 0;
        int end;
        do {
            end = next.get();
            for (; done < Math.min(end, CAPACITY); done++) {
                int first = done * WORDS;
                long head = words.getAndSet(first, 0);
                if (head != 0) {
                    action.accept(new Event(
                            Kind.ALL.get((int) (head >>> 56) - 1),
                            (int) (head >>> 32) & ((1 << CACHE_BITS) - 1),
                            words.getPlain(first + 1),
                            (int) head,
                            (int) (head >>> COST_SHIFT) & ((1 << Entry.COST_BITS) - 1),
                            words.getPlain(first + 2),
                            words.getPlain(first + 3)));
                }
            }
        } while (!next.compareAndSet(end, 0));
    }
}
