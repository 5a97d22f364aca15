package dev.keyspace.internal.snapshot;

import dev.keyspace.Codec;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import java.lang.System.Logger.Level;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Encodes a few of a cache's writes as a snapshot would, so that its user hears of values that cannot be saved when they
 * are first cached, and not at shutdown.
 */
public final class EncodingCheck {
    private static final int FIRST_WRITES = 8;
    private static final int MOST_CLASSES = 64;
    private static final int SAMPLED = 1_024;

    private final String cache;
    private final Codec codec;
    private final boolean serialized;
    private final Set<String> classes = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean warned = new AtomicBoolean();

    /** Threads race on it, which at worst adds a check. */
    private int first = FIRST_WRITES;

    public EncodingCheck(String cache, Codec codec, boolean serialized) {
        this.cache = cache;
        this.codec = codec;
        this.serialized = serialized;
    }

    public void onWrite(Object key, @Nullable Object value) {
        boolean newClass = value != null
                && !classes.contains(value.getClass().getName())
                && classes.size() < MOST_CLASSES
                && classes.add(value.getClass().getName());
        if (warned.get()
                || !(newClass || first > 0 || ThreadLocalRandom.current().nextInt(SAMPLED) == 0)) {
            return;
        }
        first = Math.max(0, first - 1);
        try {
            SnapshotWriter.encodeKey(codec, key);
            if (!serialized) {
                codec.encode(value);
            }
        } catch (RuntimeException | LinkageError e) {
            if (!warned.getAndSet(true)) {
                Warnings.LOG.log(
                        Level.WARNING,
                        "The snapshot will leave out entries of cache " + Text.quote(cache) + ": " + e.getMessage());
            }
        }
    }
}
