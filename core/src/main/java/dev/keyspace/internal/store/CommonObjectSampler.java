package dev.keyspace.internal.store;

import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.memory.sizing.ObjectGraph;
import dev.keyspace.internal.table.WideEntry;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the writes of one store look for {@link CommonObjects}, and sizes those that do. Looking takes a few
 * times as long as sizing, so it is done for the first writes, for a while after each find, and otherwise seldom.
 * Threads race on the counts here, which at worst makes a look come earlier or later.
 */
final class CommonObjectSampler {
    private static final int FIRST_LOOKS = 32;
    private static final int LOOKS_AFTER_A_FIND = 256;

    /** One write in this many starts a short run of looks. */
    private static final int SAMPLED = 512;

    private static final int RUN = 3;

    /** An entry this large, and eight times the last one looked at, is always worth a look. */
    private static final int OUTLIER = 16 << 10;

    private final Store store;
    private final CommonObjects registry;
    private final DeepSizer sizer;
    private int looks = FIRST_LOOKS;
    private long lastSize;

    /** The hash code of the key that was looked at last. */
    private int lastHash;

    /** Whether any entry has shared something. From then on each walk must watch for the groups. */
    private boolean found;

    /** The groups that an entry holds. */
    record Held(List<CommonGroup> groups) implements WideEntry.Shares {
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
        return (looks > 0 || (found && !registry.isEmpty())) && !(sizer.isLeaf(value) && sizer.isLeaf(key));
    }

    /** Whether a write that was sized plainly should be sized again, with a look. */
    boolean wantsALook(Object key, @Nullable Object value, int hash, long payload) {
        boolean due = payload >= CommonObjects.FEWEST_BYTES
                && (((store.table().spread(hash) >>> Integer.SIZE) & (SAMPLED - 1)) == 0
                        || payload > Math.max(OUTLIER, 8 * lastSize))
                && !(sizer.isLeaf(value) && sizer.isLeaf(key));
        if (due) {
            looks = Math.max(looks, RUN);
        }
        return due;
    }

    Sized size(Object key, @Nullable Object value, int hash, long largest) {
        boolean look = looks > 0;
        ObjectGraph graph = walk(key, value, largest, look);
        if (!look && wantsALook(key, value, hash, graph.bytes())) {
            return size(key, value, hash, largest);
        }
        if (!look) {
            return hold(graph, key, value, largest);
        }
        looks--;
        lastSize = graph.bytes();
        int earlier = lastHash;
        lastHash = hash;
        List<@Nullable Object> joints =
                registry.joints(graph, Long.hashCode(store.table().spread(hash)));
        CommonGroup group = joints.isEmpty() ? null : registry.add(joints, store);
        if (group == null) {
            return hold(graph, key, value, largest);
        }
        try {
            looks = LOOKS_AFTER_A_FIND;
            if (earlier != hash) {
                // That entry is probably the one that was joined, and is still charged for all that they share.
                store.engine().gate().afterwards(() -> store.sizeAgain(earlier));
            }
            return hold(walk(key, value, largest, false), key, value, largest);
        } finally {
            CommonGroup.release(List.of(group));
        }
    }

    private ObjectGraph walk(Object key, @Nullable Object value, long largest, boolean trace) {
        Predicate<Object> isShared = registry.isEmpty() ? object -> false : object -> registry.groupOf(object) != null;
        return sizer.graphOf(
                Arrays.asList(key, value), largest, isShared, trace ? DeepSizer.Purpose.TRACE : DeepSizer.Purpose.SIZE);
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
