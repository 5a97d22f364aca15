package dev.keyspace.internal.memory.sizing;

import dev.keyspace.internal.log.Warnings;
import java.lang.System.Logger.Level;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Makes up for what walks could not see: it warns once for each type, and estimates objects of closed modules. */
final class OpaqueObjects {
    /** A type deep in a large graph often belongs to a common object, which is no longer walked after a few writes. */
    private static final int WRITES_BEFORE_WARNING = 8;

    /** An estimate is at most this share of the limit. */
    private static final int LIMIT_SHARE = 32;

    /** For virtual threads, whose allocation is not counted. */
    private static final long WITHOUT_MEASURE = 16 << 10;

    private static final int RECENT = 8;

    private final Map<String, AtomicInteger> writes = new ConcurrentHashMap<>();

    @SuppressWarnings("ThreadLocalUsage") // It holds numbers only: the last reading, a count, and recent differences.
    private final ThreadLocal<long[]> allocation = ThreadLocal.withInitial(() -> new long[2 + RECENT]);

    /** The bytes to charge for a finished walk. */
    long settle(GraphWalk walk, @Nullable Object value) {
        if (walk.unseen().isEmpty()) {
            return walk.bytes();
        }
        walk.unseen().forEach((type, advice) -> report(type, value, advice, walk.isSmall() || !PlanCache.isJdk(type)));
        return walk.hasClosedObject()
                ? Math.max(walk.bytes(), Math.min(allocatedForOneWrite(), walk.limit() / LIMIT_SHARE))
                : walk.bytes();
    }

    private void report(Class<?> type, @Nullable Object value, String advice, boolean atOnce) {
        int before = writes.computeIfAbsent(type.getName(), name -> new AtomicInteger())
                .getAndUpdate(count -> atOnce ? WRITES_BEFORE_WARNING : Math.min(WRITES_BEFORE_WARNING, count + 1));
        if (before < WRITES_BEFORE_WARNING && (atOnce || before + 1 == WRITES_BEFORE_WARNING)) {
            // A user knows the class of the value, but may never have heard of one deep inside it.
            String entry = value == null || value.getClass() == type
                    ? ""
                    : " (in an entry whose value is a " + value.getClass().getName() + ")";
            Warnings.LOG.log(
                    Level.WARNING,
                    "Keyspace cannot see all that a " + type.getName() + " holds" + entry
                            + ", so its size is an estimate. " + advice);
        }
    }

    /**
     * A value is usually made by the thread that writes it, and then holds no more than that thread has allocated since
     * its last such write. The median of the last few leaves out the times when it did much else.
     */
    private long allocatedForOneWrite() {
        long allocated;
        try {
            allocated = ManagementFactory.getThreadMXBean() instanceof com.sun.management.ThreadMXBean threads
                    ? threads.getCurrentThreadAllocatedBytes()
                    : -1;
        } catch (LinkageError | UnsupportedOperationException noManagement) {
            allocated = -1;
        }
        if (allocated < 0) {
            return WITHOUT_MEASURE;
        }
        long[] state = allocation.get();
        state[2 + (int) (state[1]++ % RECENT)] = allocated - state[0];
        state[0] = allocated;
        long[] recent = Arrays.copyOfRange(state, 2, 2 + (int) Math.min(RECENT, state[1]));
        Arrays.sort(recent);
        return recent[(recent.length - 1) / 2];
    }
}
