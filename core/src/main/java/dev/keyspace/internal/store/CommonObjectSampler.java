package dev.keyspace.internal.store;

import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.memory.sizing.ObjectGraph;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.WideEntry;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides which writes of one store are traced to find {@link CommonObjects}, and sizes those. Tracing takes a few
 * times as long as sizing, so it is done for the first writes, for a while after each find, and otherwise seldom.
 * Threads race on the counts here, which at worst makes a trace come earlier or later.
 */
final class CommonObjectSampler {
    private static final int FIRST_TRACES = 32;
    private static final int TRACES_AFTER_A_FIND = 256;

    /** One write in this many starts a short run of traces. */
    private static final int SAMPLED = 512;

    private static final int RUN = 3;

    /** An entry is always traced if it is this large, and eight times as large as the last one traced. */
    private static final int OUTLIER = 16 << 10;

    private final Store store;
    private final CommonObjects registry;
    private final DeepSizer sizer;
    private int tracesLeft = FIRST_TRACES;
    private long lastSize;

    /** The hash code of the key that was traced last. */
    private int lastHash;

    /** Whether any entry has held a group. From then on each walk must watch for the groups. */
    private boolean found;

    /** The groups that an entry holds. */
    record Held(List<CommonGroup> groups) implements WideEntry.CommonHold {
        @Override
        public long fairShare() {
            long share = 0;
            for (CommonGroup group : groups) {
                share += group.fairShare();
            }
            return share;
        }

        @Override
        public void release() {
            CommonGroup.release(groups);
        }

        /** The entry may leave meanwhile, so this holds each group itself. */
        void measureIfDue() {
            for (CommonGroup group : groups) {
                if (group.hold()) {
                    try {
                        group.onWrite();
                    } finally {
                        CommonGroup.release(List.of(group));
                    }
                }
            }
        }
    }

    /** An entry's own bytes, as from {@link DeepSizer#sizeOf}, and what it holds beside them. */
    record Sized(long payload, @Nullable Held held) {}

    CommonObjectSampler(Store store, CommonObjects registry, DeepSizer sizer) {
        this.store = store;
        this.registry = registry;
        this.sizer = sizer;
    }

    boolean hasFound() {
        return found;
    }

    CommonObjects registry() {
        return registry;
    }

    /** Whether a write must be sized by {@link #size}, rather than plainly. */
    boolean watches(Object key, @Nullable Object value) {
        return (tracesLeft > 0 || (found && !registry.isEmpty())) && !(sizer.isLeaf(value) && sizer.isLeaf(key));
    }

    /** Whether a write that was sized plainly should be sized again, with a trace. */
    boolean shouldTrace(Object key, @Nullable Object value, int hash, long payload) {
        boolean due = payload >= CommonObjects.FEWEST_BYTES
                && (((store.table().spread(hash) >>> Integer.SIZE) & (SAMPLED - 1)) == 0
                        || payload > Math.max(OUTLIER, 8 * lastSize))
                && !(sizer.isLeaf(value) && sizer.isLeaf(key));
        if (due) {
            tracesLeft = Math.max(tracesLeft, RUN);
        }
        return due;
    }

    /** Sizes a write, with a trace if one is due. */
    Sized size(Object key, @Nullable Object value, int hash, long largest) {
        if (tracesLeft <= 0) {
            ObjectGraph graph = walk(key, value, largest, DeepSizer.Purpose.SIZE);
            if (!shouldTrace(key, value, hash, graph.bytes())) {
                return hold(graph, key, value, largest);
            }
        }
        tracesLeft--;
        return trace(key, value, hash, largest);
    }

    Sized trace(Object key, @Nullable Object value, int hash, long largest) {
        ObjectGraph graph = walk(key, value, largest, DeepSizer.Purpose.TRACE);
        lastSize = graph.bytes();
        int earlier = lastHash;
        lastHash = hash;
        List<@Nullable Object> commonRoots =
                registry.commonRoots(graph, Long.hashCode(store.table().spread(hash)));
        CommonGroup group = commonRoots.isEmpty() ? null : registry.add(commonRoots, store);
        if (group == null) {
            return hold(graph, key, value, largest);
        }
        try {
            tracesLeft = TRACES_AFTER_A_FIND;
            if (earlier != hash) {
                // The entry traced last is probably the other holder, and is still charged for the common objects.
                store.engine()
                        .mutations()
                        .afterwards(() -> SizeCheck.correct(store, store.table().resolve(earlier, Segment.BY_HASH)));
            }
            return hold(walk(key, value, largest, DeepSizer.Purpose.SIZE), key, value, largest);
        } finally {
            CommonGroup.release(List.of(group));
        }
    }

    /**
     * The bytes that a stored entry holds now beside its groups, or a negative result of {@link DeepSizer}. The groups
     * count that as a write, so that they are measured again too.
     */
    long measureAgain(Entry entry, @Nullable Object value) {
        Held held = WideEntry.commonHoldOf(entry) instanceof Held groups ? groups : null;
        if (held != null) {
            store.engine().mutations().runUnlessRepairing(held::measureIfDue);
        }
        Predicate<Object> isCommon = object -> held != null && registry.groupOf(object) != null;
        try {
            return sizer.graphOf(
                            Arrays.asList(entry.key(), value),
                            store.account().largest(),
                            isCommon,
                            DeepSizer.Purpose.CHECK)
                    .bytes();
        } catch (RuntimeException changedMeanwhile) {
            return DeepSizer.CHANGING;
        }
    }

    private ObjectGraph walk(Object key, @Nullable Object value, long largest, DeepSizer.Purpose purpose) {
        Predicate<Object> isCommon = registry.isEmpty() ? object -> false : object -> registry.groupOf(object) != null;
        return sizer.graphOf(Arrays.asList(key, value), largest, isCommon, purpose);
    }

    private Sized hold(ObjectGraph graph, Object key, @Nullable Object value, long largest) {
        if (graph.stops().isEmpty()) {
            return new Sized(graph.bytes(), null);
        }
        found = true;
        List<CommonGroup> groups = registry.hold(graph);
        if (groups == null) {
            return new Sized(sizer.sizeOf(key, value, largest), null);
        }
        Sized sized = null;
        try {
            groups.forEach(CommonGroup::onWrite);
            boolean expelled = graph.stops().stream().anyMatch(stop -> registry.groupOf(stop) == null);
            long all = graph.bytes()
                    + CommonGroup.closure(groups).stream()
                            .mapToLong(CommonGroup::bytes)
                            .sum();
            sized = expelled || all > largest ? null : new Sized(graph.bytes(), new Held(groups));
            return sized != null ? sized : new Sized(sizer.sizeOf(key, value, largest), null);
        } finally {
            if (sized == null) {
                CommonGroup.release(groups);
            }
        }
    }
}
