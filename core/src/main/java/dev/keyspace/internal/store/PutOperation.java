package dev.keyspace.internal.store;

import static dev.keyspace.internal.store.WriteOutcome.Settled.DROPPED;
import static dev.keyspace.internal.store.WriteOutcome.Settled.STORED;
import static dev.keyspace.internal.store.WriteOutcome.Settled.UNMET;

import dev.keyspace.RefusalReason;
import dev.keyspace.RemovalCause;
import dev.keyspace.internal.eviction.MissCost;
import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One value on its way into a store: size it, make room, link it, count it. It is used once, by one thread.
 *
 * <p>Invariant: {@code heldBytes} and {@code heldEntries} are the room that the {@link MemoryAccount} counts for this write
 * and that no entry occupies. Linking uses what the entry needs and adds what the old one leaves. The rest is given
 * back, however the write ends. Likewise {@code commonHold} is the hold on common objects that no entry has: first the new
 * entry's, and after linking the old one's. So is {@code tags}.
 */
public final class PutOperation implements Supplier<WriteOutcome>, Function<Segment, @Nullable WriteOutcome> {
    private static final WriteOutcome NO_ROOM = new WriteOutcome.Refused(RefusalReason.NO_ROOM, null);

    private final Store store;
    private final Object key;
    private final int hash;
    private final Object stored;
    private final long deadline;
    private @Nullable Predicate<@Nullable Entry> condition;
    private boolean use = true;
    private boolean presized;
    private boolean correction;
    private boolean mayHaveCommonObjects;
    private @Nullable Past past;
    private int size;
    private short measured = MissCost.UNKNOWN;
    private int heldBytes;
    private byte heldEntries;

    /** The key's entry, expired or not, when this write last looked. */
    private @Nullable Entry old;

    /** What linking displaced, noted under the lock because an entry may be overwritten in place. */
    private @Nullable Object oldStored;

    private int oldSize;
    private boolean oldExpired;
    private WideEntry.@Nullable CommonHold commonHold;
    private List<String> tagNames = List.of();
    private WideEntry.@Nullable Tags tags;

    private record Past(long writtenAt, long idleDeadline) {}

    public PutOperation(Store store, Object key, Object stored, long deadline) {
        this.store = store;
        this.key = key;
        this.hash = key.hashCode();
        this.stored = stored;
        this.deadline = deadline;
    }

    /** Stores only if {@code test} is null or holds, under the lock, for the key's unexpired entry or for null. */
    public PutOperation onlyIf(@Nullable Predicate<@Nullable Entry> test) {
        condition = test;
        return this;
    }

    /**
     * A TTL change or a restore must not count as a use. It leaves the stamp, the write time and the access clock
     * alone, counts no put, and tells no listener.
     */
    public PutOperation notAUse() {
        use = false;
        return this;
    }

    /** Only corrects the charge of a value that is stored already. What the value has gained may be common objects. */
    PutOperation correction() {
        correction = true;
        return notAUse();
    }

    /** Gives a restored entry the time when it was written, and the deadline that max-idle has left it. */
    public PutOperation restored(long writtenAt, long idleDeadline) {
        past = new Past(writtenAt, idleDeadline);
        return this;
    }

    /** Counts the entry as written this many milliseconds ago. */
    public PutOperation aged(long millis) {
        return millis == 0 ? this : restored(store.engine().clock().millis() - millis, Clock.NEVER);
    }

    public PutOperation tagged(List<String> names) {
        tagNames = names;
        return this;
    }

    /** Skips sizing, for an entry whose bytes are known, overhead included. */
    public PutOperation sized(long bytes) {
        presized = true;
        size = (int) Math.min(Integer.MAX_VALUE, bytes);
        return this;
    }

    /** Gives the entry the {@link MissCost} of its load. Otherwise it keeps the old entry's, or gets the usual one. */
    public PutOperation measured(int loadCost) {
        measured =
                (short) (loadCost == MissCost.UNKNOWN ? loadCost : store.costs().onLoad(loadCost));
        return this;
    }

    public WriteOutcome run() {
        WriteOutcome outcome = presized ? limit(size, store.account().largest()) : sizePlainly();
        if (outcome == null) {
            outcome = attempt();
        }
        if (outcome == NO_ROOM) {
            outcome = awaitRoom();
        }
        if (outcome == STORED) {
            count();
        }
        return outcome;
    }

    private WriteOutcome awaitRoom() {
        RoomWait wait = new RoomWait(store.engine());
        while (store.account().couldHold(size, old) && wait.await()) {
            WriteOutcome outcome = attempt();
            if (outcome != NO_ROOM) {
                return outcome;
            }
        }
        return store.engine().isClosed()
                ? DROPPED
                : new WriteOutcome.Refused(store.account().blame(RefusalReason.NO_ROOM, size), null);
    }

    private WriteOutcome attempt() {
        // This calls the key's equals, which must not run inside a mutation and hold up a repair.
        old = store.table().find(key, hash);
        return store.engine().mutations().run(this);
    }

    /** Tries once to store the value. It runs inside a mutation. */
    @Override
    public WriteOutcome get() {
        try {
            WriteOutcome outcome = mayHaveCommonObjects ? sizeWithCommonObjects() : null;
            tags = outcome == null && !keepsListing() && !tagNames.isEmpty()
                    ? store.engine().tags().add(store, key, tagNames)
                    : null;

            // Room is made outside the lock, so the key may change meanwhile and call for more.
            while (outcome == null) {
                if (!isWanted()) {
                    return UNMET;
                }
                if (!makeRoom()) {
                    return NO_ROOM;
                }
                outcome = store.table().write(hash, old == null, this);
            }
            return outcome;
        } finally {
            store.account().release(heldBytes, heldEntries);
            heldBytes = 0;
            heldEntries = 0;
            if (commonHold != null) {
                commonHold.release();
                commonHold = null;
            }
            if (tags != null) {
                tags.release();
                tags = null;
            }
        }
    }

    /**
     * Sizes an entry without common objects, before the mutation begins. It returns why the entry can never be stored,
     * if so.
     */
    private WriteOutcome.@Nullable Refused sizePlainly() {
        Object value = Nulls.unmask(stored);
        CommonObjectSampler commonSampler = store.commonSampler();
        mayHaveCommonObjects = correction || commonSampler.watches(key, value);
        if (mayHaveCommonObjects) {
            return null;
        }
        // Read once: sizing stops early above it, and that figure must not be used even if the limit has risen since.
        long largest = store.account().largest();
        long payload;
        try {
            payload = store.sizer()
                    .sizeOf(key, value, largest, (int) (store.table().spread(hash) >>> Short.SIZE));
        } catch (RuntimeException sizerFailed) {
            return new WriteOutcome.Refused(RefusalReason.UNSIZABLE, sizerFailed);
        }
        mayHaveCommonObjects = commonSampler.shouldTrace(key, value, hash, payload);
        return mayHaveCommonObjects ? null : addOverhead(payload, largest);
    }

    private WriteOutcome.@Nullable Refused sizeWithCommonObjects() {
        long largest = store.account().largest();
        CommonObjectSampler.Sized sized;
        try {
            CommonObjectSampler sampler = store.commonSampler();
            Object value = Nulls.unmask(stored);
            sized = correction ? sampler.trace(key, value, hash, largest) : sampler.size(key, value, hash, largest);
        } catch (RuntimeException sizerFailed) {
            return new WriteOutcome.Refused(RefusalReason.UNSIZABLE, sizerFailed);
        }
        commonHold = sized.held();
        return addOverhead(sized.payload(), largest);
    }

    private WriteOutcome.@Nullable Refused addOverhead(long payload, long largest) {
        if (payload < 0) {
            boolean tooMany = payload == DeepSizer.TOO_MANY_OBJECTS;
            return new WriteOutcome.Refused(tooMany ? RefusalReason.TOO_MANY_OBJECTS : RefusalReason.UNSIZABLE, null);
        }
        long bytes = payload + store.overhead(hash, deadline, commonHold, tagNames);
        boolean mayGrow = !correction && !store.engine().sizes().sizer().isLeaf(Nulls.unmask(stored));
        long allowance = mayGrow && bytes <= largest ? store.growthAllowance().onWrite(hash, bytes, largest) : 0;
        return limit(bytes + allowance, largest);
    }

    private WriteOutcome.@Nullable Refused limit(long bytes, long largest) {
        size = (int) bytes;
        return bytes > largest
                ? new WriteOutcome.Refused(store.account().blame(RefusalReason.TOO_LARGE, bytes), null)
                : null;
    }

    private boolean isWanted() {
        oldExpired = old != null && (condition == null ? store.seemsExpired(old) : store.isExpired(old));
        return condition == null || condition.test(oldExpired ? null : old);
    }

    private boolean makeRoom() {
        int moreBytes = Math.max(0, size - (old == null ? 0 : old.size()) - heldBytes);
        int moreEntries = old == null ? 1 - heldEntries : 0;
        if ((moreBytes > 0 || moreEntries > 0) && !store.account().reserve(moreBytes, moreEntries)) {
            return false;
        }
        heldBytes += moreBytes;
        heldEntries = (byte) (heldEntries + moreEntries);
        return true;
    }

    /** Links the entry, under the segment's lock. Returns null if the key has changed so that the room is too little. */
    @Override
    public @Nullable WriteOutcome apply(Segment locked) {
        boolean readyToInsert = old == null;
        // An entry that still has its value is still linked.
        Entry present = old != null && old.value() != null ? old : store.table().find(key, hash);
        old = present;
        if (store.engine().isClosed() || !store.isEnabled()) {
            return DROPPED;
        }
        if (!isWanted()) {
            return UNMET;
        }
        oldSize = present == null ? 0 : present.size();
        if (size - oldSize > heldBytes || (present == null && !readyToInsert)) {
            return null;
        }

        if (present == null) {
            store.table().link(locked, newEntry());
            commonHold = null;
            tags = null;
            heldEntries = 0;
        } else {
            oldStored = present.value();
            overwrite(locked, present);
        }
        heldBytes -= size - oldSize;
        return STORED;
    }

    private void overwrite(Segment locked, Entry present) {
        boolean sameType = (present.deadline() == Clock.NEVER) == (deadline == Clock.NEVER);
        if (sameType
                && !oldExpired
                && !(present instanceof TrackedEntry)
                && size < Entry.LARGE
                && commonHold == null
                && tags == null) {
            present.setStamp(stamp());
            present.setCost(cost());
            store.table().overwrite(locked, present, stored, size, deadline);
        } else {
            store.table().replace(locked, present, newEntry());
            commonHold = presized ? null : WideEntry.commonHoldOf(present);
            tags = keepsListing() ? null : WideEntry.tagsOf(present);
        }
    }

    /** The same value must keep its place in the index of tags, or an eviction of a tag that is under way would miss it. */
    private boolean keepsListing() {
        return presized || correction;
    }

    /** The smallest type of entry that serves. */
    private Entry newEntry() {
        Entry entry;
        // An entry whose size is given has the same value as the old one, and takes over what that holds.
        WideEntry.CommonHold held = presized ? WideEntry.commonHoldOf(old) : commonHold;
        WideEntry.Tags listed = keepsListing() ? WideEntry.tagsOf(old) : tags;
        boolean wide = size >= Entry.LARGE || held != null || listed != null;
        if (store.expiry().isTracked() || wide) {
            long now = store.engine().clock().millis();
            long writtenAt = !use && old instanceof TrackedEntry retimed ? retimed.writtenAt() : now;
            TrackedEntry tracked = wide
                    ? new WideEntry(key, hash, stored, size, deadline, held, listed)
                    : new TrackedEntry(key, hash, stored, size, deadline);
            long idleDeadline = correction && old != null
                    ? old.deadline()
                    : Clock.deadline(now, store.expiry().maxIdle());
            tracked.setTimes(
                    past == null ? writtenAt : past.writtenAt,
                    past == null ? idleDeadline : Math.min(idleDeadline, past.idleDeadline));
            entry = tracked;
        } else {
            entry = deadline == Clock.NEVER
                    ? new Entry(key, hash, stored, size)
                    : new TimedEntry(key, hash, stored, size, deadline);
        }
        entry.setStamp(stamp());
        entry.setCost(cost());
        return entry;
    }

    private int cost() {
        return measured != MissCost.UNKNOWN
                ? measured
                : old != null ? old.cost() : store.costs().usual();
    }

    private long stamp() {
        long now = store.scoring().now();
        if (old == null || oldExpired) {
            return store.scorer().onInsert(store.scoring(), store.table().spread(hash), measured, now);
        }
        return use ? store.scorer().onOverwrite(store.scoring(), old.stamp(), now) : old.stamp();
    }

    private void count() {
        boolean overwrote = oldStored != null && !oldExpired;
        TrafficObserver observer = store.engine().observer();
        if (observer != null) {
            observer.onWrite(store, hash, size, deadline, measured, overwrote);
        }
        if (use) {
            store.onPut(overwrote);
            if (!overwrote && store.scorer().hasWindow()) {
                store.account().onInsert(hash, size);
            }
            if (oldStored != null) {
                store.remover()
                        .report(key, oldStored, oldSize, overwrote ? RemovalCause.REPLACED : RemovalCause.EXPIRED);
            }
        }
    }
}
