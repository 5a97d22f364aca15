package dev.keyspace.internal.spi;

import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a lookup needs to know about its caller.
 *
 * @param since the {@link System#nanoTime} of the data that the caller's method will read, as in a transaction; or
 *     {@link FillGuard#NOW}
 * @param group the loads that one run of a bulk method will answer, or null
 * @param background gives the loader for a refresh in the background. If it is null or gives null, the caller runs
 *     the refresh itself
 * @param accepts whether a value is of use to the caller. Any other is removed, and is a miss
 */
public record Caller(
        long since,
        Mode mode,
        @Nullable LoadGroup group,
        @Nullable Supplier<CacheLoads.@Nullable AsyncLoader> background,
        Predicate<@Nullable Object> accepts) {

    /** What a caller has in common with others. */
    public enum Mode {
        /** It uses cached values, and after a miss there is one load for all such callers of the key. */
        SINGLE_FLIGHT,
        /** It uses cached values, and after a miss it runs its own method. */
        ALONE,
        /** It runs its own method whatever is cached. Neither a hit nor a miss is counted. */
        BYPASS
    }

    public static Caller singleFlight(CacheLoads.AsyncLoader background) {
        return new Caller(FillGuard.NOW, Mode.SINGLE_FLIGHT, null, () -> background, value -> true);
    }

    public static Caller inBulk(LoadGroup group) {
        return new Caller(FillGuard.NOW, Mode.SINGLE_FLIGHT, group, null, value -> true);
    }

    public static Caller bypassing(long since) {
        return new Caller(since, Mode.BYPASS, null, null, value -> true);
    }
}
