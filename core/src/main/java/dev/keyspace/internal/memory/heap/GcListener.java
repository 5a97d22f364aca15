package dev.keyspace.internal.memory.heap;

import com.sun.management.GarbageCollectionNotificationInfo;
import com.sun.management.GcInfo;
import com.sun.management.ThreadMXBean;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import javax.management.ListenerNotFoundException;
import javax.management.Notification;
import javax.management.NotificationEmitter;
import javax.management.NotificationListener;
import javax.management.openmbean.CompositeData;

/** Reports each garbage collection of this JVM: its kind, and the heap that it left in use. */
public final class GcListener implements AutoCloseable {
    private final Consumer<HeapPressure.Reading> observer;
    private final Set<String> heapPools = new HashSet<>();
    private final List<NotificationEmitter> collectors = new ArrayList<>();
    private final NotificationListener listener = (notification, handback) -> onNotification(notification);
    private long lastMillis = ManagementFactory.getRuntimeMXBean().getUptime();
    private long offsetMillis = Long.MAX_VALUE;
    private long lastAllocated;
    private boolean inMixedRound;

    public GcListener(Consumer<HeapPressure.Reading> observer) {
        this.observer = observer;
        for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
            if (pool.getType() == MemoryType.HEAP) {
                heapPools.add(pool.getName());
            }
        }
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            // The pauses of a concurrent collector free nothing and report no usage.
            if (collector instanceof NotificationEmitter emitter
                    && !collector.getName().endsWith("Pauses")) {
                emitter.addNotificationListener(listener, null, null);
                collectors.add(emitter);
            }
        }
    }

    /**
     * ZGC and Shenandoah leave a region alone until a quarter of it is garbage, so there evicting a little would free nothing.
     * Shenandoah also keeps 5% of the heap for itself.
     */
    public static HeapPressure pressure(double limitShare) {
        boolean shenandoah = collectorIs("Shenandoah");
        long usable = (long) (Runtime.getRuntime().maxMemory() * (shenandoah ? 0.95 : 1));
        return new HeapPressure(usable, limitShare, shenandoah || collectorIs("ZGC") ? 0.15 : 0.05);
    }

    private static boolean collectorIs(String name) {
        return ManagementFactory.getGarbageCollectorMXBeans().stream()
                .anyMatch(collector -> collector.getName().startsWith(name));
    }

    private synchronized void onNotification(Notification notification) {
        if (!GarbageCollectionNotificationInfo.GARBAGE_COLLECTION_NOTIFICATION.equals(notification.getType())) {
            return;
        }
        GarbageCollectionNotificationInfo info =
                GarbageCollectionNotificationInfo.from((CompositeData) notification.getUserData());
        GcInfo collection = info.getGcInfo();
        long after = used(collection.getMemoryUsageAfterGc(), "");
        HeapPressure.Kind kind;
        if (info.getGcAction().contains("major")) {
            kind = HeapPressure.Kind.FULL;
        } else if (info.getGcName().endsWith("Cycles")) {
            // What was allocated while the cycle ran survives it, garbage or not.
            after = Math.max(0, after - allocatedDuring(collection.getDuration()));
            // That is only an estimate, so one cycle is no proof of pressure.
            kind = info.getGcName().contains("Minor") ? HeapPressure.Kind.YOUNG : HeapPressure.Kind.OLD_ROUND;
        } else {
            // G1 reclaims its old generation in a series of mixed collections, which counts once, at its end.
            boolean mixed =
                    used(collection.getMemoryUsageAfterGc(), "Old") < used(collection.getMemoryUsageBeforeGc(), "Old");
            kind = inMixedRound && !mixed ? HeapPressure.Kind.OLD_ROUND : HeapPressure.Kind.YOUNG;
            inMixedRound = mixed;
        }
        // Collections are timed from the end of the JVM's initialisation, a little after uptime starts. The smallest
        // lag so far measures that offset.
        long now = ManagementFactory.getRuntimeMXBean().getUptime();
        offsetMillis = Math.min(offsetMillis, now - collection.getEndTime());
        observer.accept(new HeapPressure.Reading(
                kind, after, collection.getStartTime() + offsetMillis, collection.getEndTime() + offsetMillis, now));
    }

    private long used(Map<String, MemoryUsage> pools, String namePart) {
        long used = 0;
        for (Map.Entry<String, MemoryUsage> pool : pools.entrySet()) {
            if (heapPools.contains(pool.getKey()) && pool.getKey().contains(namePart)) {
                used += pool.getValue().getUsed();
            }
        }
        return used;
    }

    /** An estimate from the allocation rate since the previous cycle. */
    private long allocatedDuring(long millis) {
        if (!(ManagementFactory.getThreadMXBean() instanceof ThreadMXBean threads)) {
            return 0;
        }
        long allocated = Arrays.stream(threads.getThreadAllocatedBytes(threads.getAllThreadIds()))
                .filter(bytes -> bytes > 0)
                .sum();
        long now = ManagementFactory.getRuntimeMXBean().getUptime();
        double share = Math.min(1, (double) millis / Math.max(1, now - lastMillis));
        long during = (long) (Math.max(0, allocated - lastAllocated) * share);
        lastMillis = now;
        lastAllocated = allocated;
        return during;
    }

    @Override
    public void close() {
        for (NotificationEmitter collector : collectors) {
            try {
                collector.removeNotificationListener(listener);
            } catch (ListenerNotFoundException closedTwice) {
                return;
            }
        }
    }
}
