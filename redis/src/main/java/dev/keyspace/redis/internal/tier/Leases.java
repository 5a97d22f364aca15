package dev.keyspace.redis.internal.tier;

import dev.keyspace.internal.spi.FillGuard;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/**
 * The leases that this node holds in one cache. They are short, so that those of a node that has died do not keep others waiting,
 * and each heartbeat renews those whose load is still running.
 */
final class Leases {
    static final long LIFE_MILLIS = 4_000;

    private static final long RENEWED_FROM_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long LONGEST_NANOS = TimeUnit.MINUTES.toNanos(10);

    private final Map<ByteBuffer, Held> held = new ConcurrentHashMap<>();

    /** The fill guard is held weakly, since nobody may be left to close it. */
    private record Held(String name, WeakReference<FillGuard> guard, long since) {}

    void add(byte[] lease, String name, FillGuard guard) {
        held.put(ByteBuffer.wrap(lease), new Held(name, new WeakReference<>(guard), System.nanoTime()));
    }

    boolean holds(byte[] lease) {
        return held.containsKey(ByteBuffer.wrap(lease));
    }

    /** Returns whether it was one of these. */
    boolean remove(byte[] header) {
        return held.remove(ByteBuffer.wrap(header)) != null;
    }

    @SuppressWarnings({"FutureReturnValueIgnored", "ByteBufferBackingArray"
    }) // A lease that is not renewed only costs a fill.
    void onHeartbeat(ValueCommands commands) {
        held.forEach((lease, each) -> {
            FillGuard guard = each.guard.get();
            long age = System.nanoTime() - each.since;
            if (guard == null || guard.isOvertaken() || age > LONGEST_NANOS) {
                held.remove(lease);
                commands.removeIf(each.name, 0, lease.array());
            } else if (age > RENEWED_FROM_NANOS) {
                commands.fill(each.name, lease.array(), lease.array(), LIFE_MILLIS);
            }
        });
    }
}
