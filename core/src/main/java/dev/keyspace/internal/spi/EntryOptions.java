package dev.keyspace.internal.spi;

import java.util.function.LongSupplier;

/**
 * What a method's annotations say about an entry that it stores.
 *
 * @param life gives the entry's life as {@link Write#life} does. It is asked when the entry is written, which may be at a
 *     later commit
 */
public record EntryOptions(WriteTags tags, LongSupplier life) {

    public static final LongSupplier CONFIGURED_LIFE = () -> Write.CONFIGURED;
    public static final EntryOptions NONE = new EntryOptions(WriteTags.NONE, CONFIGURED_LIFE);

    /** Returns the write with these tags and this life, shortened by the cache's jitter. */
    public Write applyTo(Write write, CacheAccess cache) {
        return write.withTags(tags).withLife(lifeIn(cache));
    }

    public long lifeIn(CacheAccess cache) {
        long millis = life.getAsLong();
        return millis > 0 ? cache.withJitter(millis) : millis;
    }
}
