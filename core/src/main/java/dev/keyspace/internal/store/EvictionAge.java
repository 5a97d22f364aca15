package dev.keyspace.internal.store;

import dev.keyspace.internal.time.Stamp;
import java.time.Duration;
import java.util.Optional;

/**
 * A moving mean of how long the victims of one cache had been idle. It lapses five minutes after the last eviction, and starts
 * afresh with the next. Threads race on the fields, which at worst leaves a victim out.
 */
final class EvictionAge {
    private static final int VICTIMS = 32;
    private static final long LAPSE_MILLIS = 5 * 60_000;

    private int victims;
    private float meanMillis;
    private long lastEviction;

    /** Both arguments are {@link Stamp stamps}. */
    void add(long lastUse, long now) {
        int counted = hasLapsed(now) ? 1 : Math.min(VICTIMS, victims + 1);
        float mean = counted == 1 ? 0 : meanMillis;
        meanMillis = mean + ((float) Stamp.millisSince(lastUse, now) - mean) / counted;
        lastEviction = now;
        victims = counted;
    }

    Optional<Duration> at(long now) {
        return hasLapsed(now) ? Optional.empty() : Optional.of(Duration.ofMillis(Math.round((double) meanMillis)));
    }

    private boolean hasLapsed(long now) {
        return victims == 0 || Stamp.millisSince(lastEviction, now) > LAPSE_MILLIS;
    }
}
