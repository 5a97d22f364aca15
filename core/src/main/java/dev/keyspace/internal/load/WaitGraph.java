package dev.keyspace.internal.load;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.LoadGroup;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** Tracks which loaders wait for which loads, across the caches of a keyspace, and turns a deadlock into an error. */
public final class WaitGraph {

    @SuppressWarnings("ThreadLocalUsage") // One for each keyspace, and null between loads.
    private final ThreadLocal<@Nullable Node> running = new ThreadLocal<>();

    /** One run of a loader, for one key or for several. */
    final class Node implements LoadGroup.Scope {

        private final boolean bulk;

        /** The loads that this loader answers. They are all known before it runs. */
        private final List<InFlightLoad> own = new ArrayList<>(1);

        /** The loads that this loader has started or joined. The graph's lock guards it. */
        private final List<InFlightLoad> needs = new ArrayList<>(0);

        private Node(boolean bulk) {
            this.bulk = bulk;
        }

        void add(InFlightLoad load) {
            own.add(load);
        }

        @Override
        public <T extends @Nullable Object> T run(Callable<T> loader) throws Exception {
            Node outer = running.get();
            if (outer != null) {
                own.stream().filter(InFlightLoad::isRunning).findFirst().ifPresent(load -> link(outer, load));
            }
            running.set(this);
            try {
                return loader.call();
            } finally {
                running.set(outer);
            }
        }
    }

    WaitGraph() {}

    Node nodeFor(@Nullable LoadGroup group) {
        return group == null ? new Node(false) : (Node) group.scope(() -> new Node(true));
    }

    /**
     * Whether the calling thread runs the loader of {@code other}, and either that or the new call is a bulk load. A
     * method for many ids may well call the one for a single id, or the other way round, and that is no circle.
     */
    boolean isOwnBulkLoad(InFlightLoad other, @Nullable LoadGroup group) {
        return other.node() == running.get() && (other.node().bulk || group != null);
    }

    /** Notes that the calling thread is about to wait for a load, or throws if that wait could never end. */
    void beforeJoining(InFlightLoad load) {
        Node waiter = running.get();
        if (waiter != null) {
            link(waiter, load);
        }
    }

    private synchronized void link(Node waiter, InFlightLoad needed) {
        Set<Node> seen = new HashSet<>();
        Deque<InFlightLoad> pending = new ArrayDeque<>(List.of(needed));
        while (!pending.isEmpty()) {
            InFlightLoad load = pending.pop();
            if (load.isRunning() && load.node() == waiter) {
                throw new IllegalStateException("Circular load in cache " + Text.quote(needed.cache())
                        + ": a loader asked for a key whose load is waiting for that same loader");
            }
            if (load.isRunning() && seen.add(load.node())) {
                pending.addAll(load.node().needs);
            }
        }
        waiter.needs.removeIf(load -> !load.isRunning());
        waiter.needs.add(needed);
    }
}
