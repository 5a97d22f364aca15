package dev.keyspace.internal.settings;

import java.time.Duration;

/** The argument checks of the settings. Each message names the setting, what is allowed, and what was given. */
public final class Checks {
    /** The most entries that one eviction samples. */
    public static final int MAX_SAMPLES = 64;

    private Checks() {}

    public static void require(boolean holds, String setting, String allowed, Object given) {
        if (!holds) {
            throw new IllegalArgumentException(setting + " must be " + allowed + ", but is " + given);
        }
    }

    public static int between(String setting, int value, int min, int max) {
        require(value >= min && value <= max, setting, "from " + min + " to " + max, value);
        return value;
    }

    public static Duration notNegative(String setting, Duration value) {
        require(!value.isNegative(), setting, "0 or more", value);
        return value;
    }

    public static long fitsHeap(String setting, long bytes) {
        long heap = Runtime.getRuntime().maxMemory();
        require(bytes >= 0 && bytes <= heap, setting, "from 0 to the maximum heap of " + heap + " bytes", bytes);
        return bytes;
    }
}
