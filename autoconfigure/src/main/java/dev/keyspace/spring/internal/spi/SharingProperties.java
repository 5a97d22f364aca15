package dev.keyspace.spring.internal.spi;

import java.time.Duration;

/**
 * The {@code keyspace.redis} properties. This bean exists only if some cache is shared.
 *
 * @param settingThatShares a setting that shares a cache, as text for a message
 * @param prefix empty for the application's name
 */
public record SharingProperties(
        String settingThatShares, String prefix, Duration timeout, Duration localTtl, Duration loadWait) {}
