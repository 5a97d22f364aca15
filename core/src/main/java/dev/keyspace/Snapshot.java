package dev.keyspace;

import dev.keyspace.internal.snapshot.SnapshotFile;
import dev.keyspace.internal.snapshot.SnapshotReader;
import dev.keyspace.internal.snapshot.SnapshotWriter;
import dev.keyspace.internal.spi.LocalValue;
import dev.keyspace.internal.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/**
 * A file that carries a keyspace's entries over a restart, with their deadlines and frequency. Entries are streamed
 * while traffic goes on, so the file is not a picture of one moment. It can bring back an entry that was evicted, or
 * changed at its source, after the save; only the entry's TTL bounds that.
 */
public final class Snapshot {
    private final Keyspace keyspace;
    private final Codec codec;
    private final SnapshotFile file;
    private final Predicate<String> caches;
    private final LongSupplier wallMillis;

    Snapshot(Keyspace keyspace, Codec codec, Path file, Predicate<String> caches, LongSupplier wallMillis) {
        this.keyspace = keyspace;
        this.codec = codec;
        this.file = new SnapshotFile(file);
        this.caches = caches;
        this.wallMillis = wallMillis;
    }

    /** Replaces the file atomically. After a failure the previous file is whole. */
    public synchronized SnapshotResult save() throws IOException {
        List<Store> stores = keyspace.caches().stream()
                .filter(cache -> caches.test(cache.name()))
                .map(KeyspaceCache::store)
                .toList();
        SnapshotWriter writer = new SnapshotWriter(keyspace.engine(), codec, LocalValue.class::isInstance);
        return new SnapshotResult(file.replace(out -> writer.save(stores, out, wallMillis.getAsLong())));
    }

    /**
     * Adds the file's unexpired entries, the most valuable ones if not all fit; present keys keep their values. A
     * missing file is an empty one. A cut, damaged, foreign or newer file gives one warning and its good parts, and is
     * renamed so that a save does not overwrite it.
     */
    public synchronized SnapshotResult load() throws IOException {
        SnapshotReader reader = new SnapshotReader(
                keyspace.engine(),
                codec,
                name -> caches.test(name) && keyspace.cache(name).store().isEnabled()
                        ? keyspace.cache(name).store()
                        : null);
        return new SnapshotResult(file.read(in -> reader.restore(in, wallMillis.getAsLong())));
    }
}
