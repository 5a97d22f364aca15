package dev.keyspace.internal.store;

import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.memory.sizing.ObjectGraph;
import dev.keyspace.internal.table.WideEntry;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Recognises by identity the objects that many entries refer to, such as a lookup map or a library's metadata, so that
 * they are charged once as a {@link CommonGroup}.
 *
 * <p>A traced walk leaves the identity hashes of its objects in a lossy table. A later one, for another key, finds
 * there where its graph joins an earlier one. If enough of the entry lies behind those places, they become a group, and
 * walks stop at them from then on. A mistake only moves bytes from an entry to a group, so it cannot break the budget.
 */
final class CommonObjects {
    /** A group is worth its bookkeeping from this many bytes, if they are also a quarter of the entry. */
    static final int FEWEST_BYTES = 160;

    /** All of a graph's first objects are remembered; beyond them, only those that lead to this many bytes. */
    private static final int FIRST = 256;

    /** Each version of a persistent collection needs the one before, and an endless chain would keep them all alive. */
    private static final int MOST_NEEDED = 8;

    private static final int HEAVY = 1_024;
    private static final int SEEN_SLOTS = 1 << 13;
    private static final int BYTES_PER_MEMBER = 64;
    private static final int BYTES_PER_GROUP = 200;

    private final Map<Identity, CommonGroup> groups = new ConcurrentHashMap<>();

    /** Each slot has an identity hash above that of the key whose walk met it. Threads race on it freely. */
    private long @Nullable [] seen;

    private record Identity(Object object) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Identity that && object == that.object;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(object);
        }
    }

    static long charge(long bytes, int members) {
        return bytes + BYTES_PER_GROUP + (long) members * BYTES_PER_MEMBER;
    }

    boolean isEmpty() {
        return groups.isEmpty();
    }

    @Nullable
    CommonGroup groupOf(Object object) {
        return groups.get(new Identity(object));
    }

    /** Holds the groups at which a walk stopped; or none, and gives null, if one of them has just ended. */
    @Nullable
    List<CommonGroup> hold(ObjectGraph graph) {
        Set<CommonGroup> held = new LinkedHashSet<>();
        for (Object stop : graph.stops()) {
            CommonGroup group = groupOf(stop);
            if (group == null || !(held.contains(group) || group.hold())) {
                CommonGroup.release(held);
                return null;
            }
            held.add(group);
        }
        return List.copyOf(held);
    }

    /** Remembers a traced graph. Returns the objects that another key's graph had too, if they lead to enough bytes. */
    List<@Nullable Object> commonRoots(ObjectGraph graph, int owner) {
        long[] table = seen;
        if (table == null) {
            table = new long[SEEN_SLOTS];
            seen = table;
        }
        List<@Nullable Object> commonRoots = new ArrayList<>();
        BitSet behind = new BitSet();
        long common = 0;
        for (int place = 0; place < graph.count(); place++) {
            long below = graph.bytesBelow(place);
            if (graph.parent(place) >= 0 && behind.get(graph.parent(place))) {
                behind.set(place);
            } else if (below > 0 && (place < FIRST || below >= HEAVY) && !graph.isCustomSized(place)) {
                int hash = System.identityHashCode(graph.object(place));
                long earlier = table[hash & (SEEN_SLOTS - 1)];
                if ((int) (earlier >>> Integer.SIZE) == hash && (int) earlier != owner) {
                    behind.set(place);
                    commonRoots.add(graph.object(place));
                    common += below;
                } else if ((int) earlier != owner || earlier == 0) {
                    // An object must not displace one that leads to it, or that would be missed in every walk.
                    table[hash & (SEEN_SLOTS - 1)] = (long) hash << Integer.SIZE | Integer.toUnsignedLong(owner);
                }
            }
        }
        return common >= Math.max(FEWEST_BYTES, graph.bytes() / 4) ? commonRoots : List.of();
    }

    /** Makes a group of all that these objects reach, and holds it; or gives null if there is no room for it. */
    @Nullable
    CommonGroup add(List<@Nullable Object> roots, Store owner) {
        long largest = owner.account().largest();
        ObjectGraph graph = owner.engine()
                .sizes()
                .sizer()
                .graphOf(roots, largest, object -> groupOf(object) != null, DeepSizer.Purpose.COMMON);
        // Other entries may enter at other places, so the heavy objects inside are members too.
        List<Object> members = IntStream.range(0, graph.count())
                .filter(place ->
                        graph.bytesBelow(place) >= (graph.parent(place) < 0 ? 1 : HEAVY) && !graph.isCustomSized(place))
                .mapToObj(graph::object)
                .toList();
        long bytes = charge(graph.bytes(), members.size());
        List<CommonGroup> needs = members.isEmpty() || bytes > largest ? null : hold(graph);
        if (needs == null) {
            return null;
        }
        CommonGroup group = null;
        try {
            group = CommonGroup.closure(needs).size() <= MOST_NEEDED
                            && owner.account().reserve(bytes, 0)
                    ? new CommonGroup(this, owner, roots, members, needs, bytes)
                    : null;
        } finally {
            if (group == null) {
                CommonGroup.release(needs);
            }
        }
        for (int i = 0; group != null && i < members.size(); i++) {
            groups.putIfAbsent(new Identity(members.get(i)), group);
        }
        return group;
    }

    void forget(CommonGroup group) {
        group.members().forEach(member -> groups.remove(new Identity(member), group));
    }

    void retain(Set<CommonGroup> held) {
        groups.values().removeIf(group -> !held.contains(group));
    }

    /** Evicts every entry that holds a group. */
    void expel(CommonGroup group) {
        forget(group);
        for (Store store : group.owner().engine().stores()) {
            store.table().forEach(entry -> {
                if (WideEntry.commonHoldOf(entry) instanceof CommonObjectSampler.Held held
                        && CommonGroup.closure(held.groups()).contains(group)) {
                    store.remover().evictForGood(new Evictor.Victim(store.table(), entry, false), true);
                }
                return true;
            });
        }
    }
}
