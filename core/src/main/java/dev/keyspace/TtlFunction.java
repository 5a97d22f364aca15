package dev.keyspace;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Chooses an entry's life from its key and value. It is asked on every write that brings no TTL of its own. */
@FunctionalInterface
public interface TtlFunction {
    /** The life, zero for none, or null for the cache's setting. The cache's jitter applies to it. */
    @Nullable
    Duration ttl(String cache, Object key, @Nullable Object value);
}
