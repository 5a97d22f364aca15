package dev.keyspace.internal.store;

import dev.keyspace.internal.time.Stamp;
import java.time.Duration;
import java.util.Optional;

/**
 * A moving mean of how long the victims of one cache had been idle. It lapses five minutes after the last eviction, and starts
 * afresh with the next. Threads race on the fields, which at worst skews the mean for a few victims.
 */
final class EvictionAge {
    private static final int VICTIMS = 32;
    private static final long LAPSE_MILLIS = 5 * 60_000;

    private int victims;
    private long sumMillis;
    private long lastEviction;

    /** Both arguments are {@link Stamp stamps}. */
    void add(long lastUse, long now) {
        int counted = hasLapsed(now) ? 0 : victims;
        long sum = counted == 0 ? 0 : sumMillis;
        sumMillis = (counted < VICTIMS ? sum : sum - sum / VICTIMS) + Stamp.millisSince(lastUse, now);
        lastEviction = now;
        victims = Math.min(VICTIMS, counted + 1);
    }

    Optional<Duration> at(long now) {
        int counted = victims;
        return counted == 0 || hasLapsed(now) ? Optional.empty() : Optional.of(Duration.ofMillis(sumMillis / counted));
    }

    private boolean hasLapsed(long now) {
        return Stamp.millisSince(lastEviction, now) > LAPSE_MILLIS;
    }
}
