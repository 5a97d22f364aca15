package dev.keyspace.spring.internal.spi;

import dev.keyspace.Codec;
import dev.keyspace.KeyspaceCache;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The bean that the Redis module contributes. */
public interface SharedTier {
    /** Connects before it returns, if Redis answers soon enough. {@code codec} is there if any cache shares values. */
    void attach(KeyClasses keyClasses, @Nullable Codec codec);

    RemoteTier share(KeyspaceCache<Object, Object> local, boolean withValues);

    /** Evicts tags in Redis and on the other nodes. {@code here} does it on this one, and is run once. */
    void evictTags(List<String> tags, Runnable here, boolean reactive);
}
