package dev.keyspace.internal.store;

import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.memory.sizing.ObjectGraph;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Objects that several entries reach, charged once for as long as any entry or other group holds them.
 *
 * <p>Invariant: while {@code holders} is above zero, the owner's memory account counts {@code bytes}, and the group holds each of
 * {@code needs}. Those are older than it, so holds form no cycle. The group refers to its objects strongly, so all that
 * it is charged for is really there, and nothing that it keeps alive goes uncharged.
 */
final class CommonGroup {
    /** A group is measured again after at most this many of its objects for each write, which bounds that work. */
    private static final int OBJECTS_PER_WRITE = 4;

    private static final int FEWEST_WRITES = 16;

    /** Asking these for their size is cheap, and shows growth before the next measurement is due. */
    private static final Set<Class<?>> PLAIN_COLLECTIONS = Set.of(
            ArrayList.class,
            HashSet.class,
            LinkedHashSet.class,
            HashMap.class,
            LinkedHashMap.class,
            TreeMap.class,
            ConcurrentHashMap.class);

    private static final int MOST_WATCHED = 8;

    private final CommonObjects registry;
    private final Store owner;
    private final List<@Nullable Object> roots;
    private final List<Object> members;
    private final List<Object> watched;
    private final List<CommonGroup> needs;
    private final AtomicInteger holders = new AtomicInteger(1);
    private final AtomicInteger writesUntilMeasure = new AtomicInteger(1);
    private volatile long bytes;
    private volatile int interval = 1;
    private volatile long writes;
    private volatile long measuredElements;

    /** The caller has reserved the bytes and holds the needed groups; it passes both on, and holds this one instead. */
    CommonGroup(
            CommonObjects registry,
            Store owner,
            List<@Nullable Object> roots,
            List<Object> members,
            List<CommonGroup> needs,
            long bytes) {
        this.registry = registry;
        this.owner = owner;
        // A member stays alive, and so stays charged, even when the roots no longer lead to it.
        this.roots = Stream.<@Nullable Object>concat(roots.stream(), members.stream())
                .toList();
        this.watched = members.stream()
                .filter(member -> PLAIN_COLLECTIONS.contains(member.getClass()))
                .limit(MOST_WATCHED)
                .toList();
        this.members = members;
        this.needs = needs;
        this.bytes = bytes;
    }

    Store owner() {
        return owner;
    }

    /** The objects by which a walk recognises this group. */
    List<Object> members() {
        return members;
    }

    long bytes() {
        return bytes;
    }

    List<CommonGroup> needs() {
        return needs;
    }

    /** Sets the number of holders to what a {@link Recount} has found. */
    void reset(int count) {
        holders.set(count);
        writesUntilMeasure.set(1);
    }

    long fairShare() {
        return bytes / Math.max(1, holders.get());
    }

    /** These groups and all that they need. */
    static Set<CommonGroup> closure(Collection<CommonGroup> groups) {
        Set<CommonGroup> all = new HashSet<>();
        for (Deque<CommonGroup> pending = new ArrayDeque<>(groups); !pending.isEmpty(); ) {
            CommonGroup group = pending.pop();
            if (all.add(group)) {
                pending.addAll(group.needs);
            }
        }
        return all;
    }

    /** Returns false if the last holder has just left. */
    boolean hold() {
        return holders.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    static void release(Collection<CommonGroup> groups) {
        for (Deque<CommonGroup> pending = new ArrayDeque<>(groups); !pending.isEmpty(); ) {
            CommonGroup group = pending.pop();
            if (group.holders.decrementAndGet() == 0) {
                group.registry.forget(group);
                group.owner.account().release(group.bytes, 0);
                pending.addAll(group.needs);
            }
        }
    }

    /**
     * Called by a holder for each write. Common objects often grow, as a parent does with its children, so they are
     * measured again: often while they change, and ever more seldom while they do not.
     */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the thread that takes the count to zero measures.
    void onWrite() {
        long elements = 0;
        for (Object each : watched) {
            elements += each instanceof Map<?, ?> map ? map.size() : ((Collection<?>) each).size();
        }
        if (elements > measuredElements + measuredElements / 50) {
            writesUntilMeasure.accumulateAndGet(1, Math::min);
        }
        if (writesUntilMeasure.decrementAndGet() != 0) {
            return;
        }
        measuredElements = elements;
        try {
            long largest = owner.account().largest();
            ObjectGraph graph = owner.engine()
                    .sizes()
                    .sizer()
                    .graphOf(
                            roots,
                            largest,
                            object -> {
                                CommonGroup group = registry.groupOf(object);
                                return group != null && needs.contains(group);
                            },
                            DeepSizer.Purpose.COMMON);
            long growth = graph.bytes() == DeepSizer.CHANGING
                    ? 0
                    : CommonObjects.charge(graph.bytes(), members.size()) - bytes;
            if (graph.bytes() == DeepSizer.TOO_MANY_OBJECTS
                    || graph.bytes() > largest
                    || (growth > 0 && !owner.account().reserve(growth, 0))) {
                // The group no longer fits, so the entries that keep it alive must go.
                registry.expel(this);
                return;
            }
            owner.account().release(Math.max(0, -growth), 0);
            bytes = bytes + growth;
            writes = writes + interval;
            interval = growth > bytes / 50
                    ? (int) Math.max(1, Math.min(interval / 2 + 1, writes / 8))
                    : Math.min(2 * interval, Math.max(FEWEST_WRITES, graph.count() / OBJECTS_PER_WRITE));
        } finally {
            writesUntilMeasure.set(interval);
        }
    }
}
