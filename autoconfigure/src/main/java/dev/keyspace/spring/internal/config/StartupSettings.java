package dev.keyspace.spring.internal.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The global settings that are fixed at start-up, with their defaults. Only {@link PropertyTable} changes them. */
public final class StartupSettings {
    boolean enabled = true;
    boolean throwWhenFull;
    boolean transactionAware;
    double heapLimit = 0.9;
    boolean advisor;
    List<String> allowedPackages = List.of();

    @Nullable
    Path snapshotFile;

    boolean snapshotsOff;
    Duration snapshotInterval = Duration.ZERO;
    String redisPrefix = "";
    Duration redisTimeout = Duration.ofMillis(250);
    Duration redisLocalTtl = Duration.ofMinutes(5);
    Duration redisLoadWait = Duration.ofSeconds(10);

    /** Empty for the application's own. */
    public List<String> allowedPackages() {
        return allowedPackages;
    }

    public @Nullable Path snapshotFile() {
        return snapshotFile;
    }

    public Duration snapshotInterval() {
        return snapshotInterval;
    }

    public boolean advisor() {
        return advisor;
    }

    public boolean throwWhenFull() {
        return throwWhenFull;
    }

    public boolean transactionAware() {
        return transactionAware;
    }

    public double heapLimit() {
        return heapLimit;
    }
}
