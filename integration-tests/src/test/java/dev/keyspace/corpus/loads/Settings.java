package dev.keyspace.corpus.loads;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** The features that the cache under test has turned on. Each of these costs an application context, so they are few. */
enum Settings {
    /** Only a TTL. Hits take the fast path. */
    TTL_ONLY,
    /** Also {@code refresh-after} and {@code stale-if-error}. */
    REFRESH,
    /** The same, with {@code refresh-in: caller}. */
    REFRESH_IN_CALLER,
    /** The same again, and {@code transaction-aware}. */
    TRANSACTIONS;

    static final Duration TTL = Duration.ofMinutes(2);
    static final Duration REFRESH_AFTER = Duration.ofMinutes(1);
    static final Duration STALE_IF_ERROR = Duration.ofMinutes(5);
    static final Duration RETRY_AFTER = Duration.ofSeconds(10);

    Map<String, Object> properties(Tier tier) {
        String cache = "keyspace.caches." + Methods.CACHE + ".";
        Map<String, Object> properties = new HashMap<>();
        properties.put(cache + "shared", tier == Tier.SHARED ? "values" : "none");
        properties.put(cache + "ttl", TTL.toSeconds() + "s");
        if (this != TTL_ONLY) {
            properties.put(cache + "refresh-after", REFRESH_AFTER.toSeconds() + "s");
            properties.put(cache + "refresh-in", this == REFRESH ? "background" : "caller");
            properties.put(cache + "stale-if-error", STALE_IF_ERROR.toSeconds() + "s");
            properties.put(cache + "retry-after", RETRY_AFTER.toSeconds() + "s");
        }
        properties.put("keyspace.transaction-aware", this == TRANSACTIONS);
        return properties;
    }
}
