package dev.keyspace.spring.internal.wiring;

import dev.keyspace.Codec;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.config.Sharing;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** The bean that the Redis module contributes. */
public interface SharedTier {
    /** Connects before it returns, if Redis answers soon enough. {@code codec} is there if any cache shares values. */
    void attach(AllowedClasses allowed, @Nullable Codec codec);

    Cache share(KeyspaceCache<Object, Object> local, Sharing sharing);
}
