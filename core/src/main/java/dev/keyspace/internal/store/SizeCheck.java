package dev.keyspace.internal.store;

import dev.keyspace.RefusalReason;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.TableCursor;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.table.WideEntry;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Measures the entries of one store again, and corrects the charge of those whose value has grown or shrunk since its
 * put. A JPA entity does that when its lazy children are loaded. One thread at a time runs it, for {@link SizeChecks}.
 */
final class SizeCheck {
    /** The entries that one turn looks at while all sizes are right. */
    private static final int SAMPLE = 16;

    /** After a correction, turns go on at full speed until so many entries in a row were right. */
    private static final int SEARCH = 1_024;

    /** A charge counts as right within one part in so many. */
    private static final int TOLERANCE = 16;

    private static final long UNKNOWN = DeepSizer.CHANGING;

    private final Store store;
    private final TableCursor cursor;
    private final GrowthAllowance allowance = new GrowthAllowance();
    private int searchLeft;

    SizeCheck(Store store) {
        this.store = store;
        this.cursor = new TableCursor(store.table());
    }

    GrowthAllowance allowance() {
        return allowance;
    }

    /** Looks at the next entries, and returns whether it has lately found wrong charges. */
    boolean takeTurn(BooleanSupplier hasTime) {
        allowance.learn(store.engine().clock().millis(), hash -> {
            Entry entry = hasTime.getAsBoolean() ? store.table().resolve(hash, Segment.BY_HASH) : null;
            return entry == null ? UNKNOWN : check(entry);
        });
        for (int seen = 1; ; seen++) {
            Entry entry = cursor.next();
            if (entry == null) {
                // A small cache is searched in fewer steps.
                searchLeft /= 2;
                return searchLeft > 0;
            }
            searchLeft = Math.max(0, searchLeft - 1);
            check(entry);
            if ((seen >= SAMPLE && searchLeft == 0) || !hasTime.getAsBoolean()) {
                return searchLeft > 0;
            }
        }
    }

    /** Corrects an entry's charge if need be, and returns its size. */
    private long check(Entry entry) {
        Object stored = entry.value();
        if (stored == null || store.isExpired(entry)) {
            return UNKNOWN;
        }
        long payload = store.commonSampler().measureAgain(entry, Nulls.unmask(stored));
        if (payload < 0 && payload != DeepSizer.TOO_MANY_OBJECTS) {
            return UNKNOWN;
        }
        long size = payload
                + store.overhead(
                        entry.hash(),
                        entry.writeDeadline(),
                        WideEntry.commonHoldOf(entry),
                        WideEntry.tagNamesOf(entry));
        if (payload >= 0 && Math.abs(size - entry.size()) <= entry.size() / TOLERANCE) {
            return size;
        }
        WriteOutcome outcome = correct(store, entry);
        if (outcome instanceof WriteOutcome.Refused refused && refused.reason() != RefusalReason.UNSIZABLE) {
            evictOrWarn(entry);
        }
        Entry corrected = store.table().resolve(entry.hash(), Segment.BY_HASH);
        if (outcome != WriteOutcome.Settled.STORED || corrected == null) {
            return UNKNOWN;
        }
        searchLeft = SEARCH;
        return corrected.size();
    }

    /** Charges an entry what it holds now, and changes nothing else about it. */
    static WriteOutcome correct(Store store, @Nullable Entry seen) {
        Object stored = seen == null ? null : seen.value();
        if (seen == null || stored == null) {
            return WriteOutcome.Settled.UNMET;
        }
        long deadline = seen.writeDeadline();
        return new PutOperation(store, seen.key(), stored, deadline)
                .tagged(WideEntry.tagNamesOf(seen))
                .onlyIf(now -> now == seen
                        && seen.value() == stored
                        && seen.writeDeadline() == deadline
                        // A refresh is dropped if it finds another entry in the place of the one that it set out from.
                        && !(seen instanceof TrackedEntry tracked
                                && tracked.isRefreshClaimed(
                                        store.engine().clock().millis())))
                .correction()
                .run();
    }

    private void evictOrWarn(Entry entry) {
        if (store.engine().rule().allows(entry)) {
            Evictor.Victim victim = new Evictor.Victim(store.table(), entry, false);
            store.engine().mutations().runUnlessRepairing(() -> store.remover().evictForGood(victim, false));
            return;
        }
        Warnings overBudget = store.engine().sizeChecks().overBudget();
        overBudget.warn(
                () -> "A value in cache " + Text.quote(store.name())
                        + " has grown since it was stored, and the policy may evict nothing to make room for it."
                        + " The caches now hold more than maxmemory. Raise that, or set store: serialized.",
                null);
    }
}
