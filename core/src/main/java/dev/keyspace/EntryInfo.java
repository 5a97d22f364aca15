package dev.keyspace;

import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * What a cache knew about an entry at one moment. Taking it changes neither the entry nor any statistic.
 *
 * @param <K> the type of the key
 */
public final class EntryInfo<K> {
    private final K key;
    private final long memoryUsage;
    private final long ttlMillis;
    private final long idleMillis;
    private final int frequency;
    private final List<String> tags;

    EntryInfo(K key, Entry entry, Store store, Clock clock) {
        long now = store.scoring().now();
        long deadline = entry.deadline();
        this.key = key;
        this.tags = WideEntry.tagNamesOf(entry);
        this.memoryUsage = entry.size();
        this.ttlMillis = deadline == Clock.NEVER ? -1 : Math.max(0, deadline - clock.millis());
        this.idleMillis = Stamp.millisSince(entry.stamp(), now);
        this.frequency = store.scorer().frequency(entry.stamp(), now);
    }

    public K key() {
        return key;
    }

    public List<String> tags() {
        return tags;
    }

    /** The bytes charged for the key, the value and the cache's own overhead. */
    public long memoryUsage() {
        return memoryUsage;
    }

    /** The time left until the entry expires, or empty if it has no deadline. */
    public Optional<Duration> ttl() {
        return ttlMillis < 0 ? Optional.empty() : Optional.of(Duration.ofMillis(ttlMillis));
    }

    /** The time since the last access (under LRM, the last write), to within about a second. */
    public Duration idleTime() {
        return Duration.ofMillis(idleMillis);
    }

    /** A logarithm of the hits: 0 to 255 under LFU, 0 to 6 under the adaptive policies, and empty under the others. */
    public OptionalInt frequency() {
        return frequency < 0 ? OptionalInt.empty() : OptionalInt.of(frequency);
    }

    @Override
    public String toString() {
        return "key=" + key + ", memoryUsage=" + memoryUsage + ", ttl="
                + ttl().map(Duration::toString).orElse("none") + ", idleTime=" + idleTime()
                + (frequency < 0 ? "" : ", frequency=" + frequency) + ", tags=" + tags;
    }
}
