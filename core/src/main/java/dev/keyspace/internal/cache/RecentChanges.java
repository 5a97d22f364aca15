package dev.keyspace.internal.cache;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * When keys or tags last changed, in fixed memory for a whole keyspace. A change is noted in two slots, as in a Bloom filter, so
 * a key may wrongly seem to have changed, which costs one fill; but a change is never missed.
 *
 * <p>Times are {@link System#nanoTime}, since they only order events and a test's clock may stand still.
 */
public final class RecentChanges {
    private static final int SLOT_BITS_FOR_KEYS = 14;

    private final int slotBits;

    private final long origin = System.nanoTime() - 1;
    private volatile @Nullable AtomicLongArray slots;

    public RecentChanges() {
        this(SLOT_BITS_FOR_KEYS);
    }

    RecentChanges(int slotBits) {
        this.slotBits = slotBits;
    }

    boolean isStarted() {
        return slots != null;
    }

    /** Takes the memory, which a keyspace without transactions or tags never needs. */
    synchronized void start() {
        if (slots == null) {
            slots = new AtomicLongArray(1 << slotBits);
        }
    }

    /** {@code id} is a mixed hash of cache and key. */
    void add(long id) {
        AtomicLongArray times = requireNonNull(slots);
        long now = System.nanoTime() - origin;
        times.accumulateAndGet(slot(id, 1), now, Math::max);
        times.accumulateAndGet(slot(id, 2), now, Math::max);
    }

    boolean mayHaveChanged(long id, long since) {
        AtomicLongArray times = requireNonNull(slots);
        return Math.min(times.get(slot(id, 1)), times.get(slot(id, 2))) >= Math.max(1, since - origin);
    }

    private int slot(long id, int which) {
        return (int) (id >>> (Long.SIZE - which * slotBits)) & ((1 << slotBits) - 1);
    }
}
