package dev.keyspace.spring.internal.wiring;

import dev.keyspace.Codec;
import dev.keyspace.Keyspace;
import dev.keyspace.Snapshot;
import dev.keyspace.SnapshotResult;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.Sharing;
import dev.keyspace.spring.internal.spi.EndpointSection;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.context.SmartLifecycle;

/** Loads the snapshot before the application takes traffic, and saves it at intervals and after the traffic has ended. */
public final class SnapshotLifecycle implements SmartLifecycle, EndpointSection {
    private static final Log LOG = LogFactory.getLog(KeyspaceCacheManager.class);

    /** Starts before web servers and message listeners do, and stops after them. */
    private static final int PHASE = Integer.MIN_VALUE / 2;

    private final KeyspaceProperties properties;
    private volatile @Nullable Snapshot snapshot;
    private final Duration interval;
    private final String file;
    private final Map<String, Object> status = Collections.synchronizedMap(new LinkedHashMap<>());
    private volatile @Nullable ScheduledExecutorService scheduler;

    public SnapshotLifecycle(KeyspaceProperties properties) {
        this.properties = properties;
        this.interval = properties.startup().snapshotInterval();
        this.file = String.valueOf(properties.startup().snapshotFile());
    }

    /** Comes before any bean can reach the manager, so that an eviction during start-up is not undone. */
    void load(Keyspace keyspace, @Nullable Codec codec) {
        Path path = properties.startup().snapshotFile();
        if (path != null) {
            // A shared cache would miss the invalidations of its downtime.
            Snapshot opened = keyspace.snapshot(path, cache -> properties.sharing(cache) == Sharing.NONE);
            run("load", opened::load, true);
            snapshot = opened;
            keyspace.observeCaches(cache -> {
                if (codec != null && properties.sharing(cache.name()) == Sharing.NONE) {
                    Internals.access(cache).checkEncoding(codec);
                }
            });
        }
    }

    @Override
    public boolean isAutoStartup() {
        return snapshot != null;
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // A save reports its own failures.
    public void start() {
        Snapshot snapshot = this.snapshot;
        if (snapshot == null) {
            return;
        }

        ScheduledExecutorService started =
                Executors.newSingleThreadScheduledExecutor(Internals.daemons("keyspace-snapshot"));
        if (!interval.isZero()) {
            long millis = Internals.toMillis(interval);
            started.scheduleWithFixedDelay(
                    () -> run("save", snapshot::save, false), millis, millis, TimeUnit.MILLISECONDS);
        }
        scheduler = started;
    }

    @Override
    public void stop() {
        ScheduledExecutorService running = scheduler;
        scheduler = null;
        if (running != null && snapshot != null) {
            running.shutdown();
            run("save", snapshot::save, true);
        }
    }

    private void run(String operation, Callable<SnapshotResult> work, boolean announce) {
        long start = System.nanoTime();
        try {
            SnapshotResult result = work.call();
            Map<String, Object> figures = new TreeMap<>(Map.of(
                    "entries",
                    result.entries(),
                    "skipped",
                    result.skipped(),
                    "milliseconds",
                    (System.nanoTime() - start) / 1_000_000));
            if (announce) {
                LOG.info("Snapshot " + operation + " of " + file + ": " + figures);
            }
            figures.put("time", Instant.now().toString());
            status.put("last_" + operation, figures);
        } catch (Exception | OutOfMemoryError e) {
            LOG.warn("Snapshot " + operation + " of " + file + " failed, and the file is unchanged: " + e);
            status.put(
                    "last_" + operation,
                    Map.of("error", e.toString(), "time", Instant.now().toString()));
        }
    }

    @Override
    public boolean isRunning() {
        return scheduler != null;
    }

    @Override
    public int getPhase() {
        return PHASE;
    }

    @Override
    public String name() {
        return "snapshot";
    }

    @Override
    public Map<String, Object> describe() {
        synchronized (status) {
            return new LinkedHashMap<>(status);
        }
    }
}
