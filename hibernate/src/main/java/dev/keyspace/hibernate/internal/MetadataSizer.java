package dev.keyspace.hibernate.internal;

import dev.keyspace.Sizer;
import org.hibernate.cache.internal.BasicCacheKeyImplementation;
import org.hibernate.cache.internal.CacheKeyImplementation;
import org.hibernate.cache.internal.NaturalIdCacheKey;
import org.hibernate.cache.spi.entry.StandardCacheEntryImpl;

/**
 * Keeps an entity's name from being charged to each of its entries. The objects that hold such a name count without their
 * contents, and {@link RegionStore}'s keys and items refer to the rest of those a second time.
 */
public final class MetadataSizer implements Sizer {
    @Override
    public long sizeOf(Object object) {
        if (object instanceof StandardCacheEntryImpl || object instanceof BasicCacheKeyImplementation) {
            return 24;
        }
        return object instanceof CacheKeyImplementation || object instanceof NaturalIdCacheKey ? 32 : UNKNOWN;
    }
}
