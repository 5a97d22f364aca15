package dev.keyspace;

import dev.keyspace.internal.snapshot.Loader;
import dev.keyspace.internal.snapshot.Saver;
import dev.keyspace.internal.snapshot.SnapshotFile;
import dev.keyspace.internal.snapshot.Subject;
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
        List<Subject> subjects = keyspace.caches().stream()
                .filter(cache -> caches.test(cache.name()))
                .map(Snapshot::subject)
                .toList();
        Saver saver = new Saver(keyspace.engine(), codec::encode);
        return new SnapshotResult(file.replace(out -> saver.save(subjects, out, wallMillis.getAsLong())));
    }

    /**
     * Adds the file's unexpired entries, the most valuable ones if not all fit; present keys keep their values. A
     * missing file is an empty one. A cut, damaged, foreign or newer file gives one warning and its good parts, and is
     * renamed so that a save does not overwrite it.
     */
    public synchronized SnapshotResult load() throws IOException {
        Loader loader = new Loader(
                keyspace.engine(), codec::decode, name -> caches.test(name) ? subject(keyspace.cache(name)) : null);
        return new SnapshotResult(file.read(in -> loader.load(in, wallMillis.getAsLong())));
    }

    private static Subject subject(KeyspaceCache<?, ?> cache) {
        return new Subject(
                cache.store(), cache.settings().serialized(), cache.settings().cacheNullValues());
    }
}
