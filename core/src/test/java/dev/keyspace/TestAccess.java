package dev.keyspace;

import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Store;
import java.nio.file.Path;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/** Opens the package-private members of the public types to the tests in other packages. */
public final class TestAccess {
    private TestAccess() {}

    public static Engine engine(Keyspace keyspace) {
        return keyspace.engine();
    }

    public static Store store(KeyspaceCache<?, ?> cache) {
        return cache.store();
    }

    public static LocalCache local(KeyspaceCache<?, ?> cache) {
        return cache.local();
    }

    public static Snapshot snapshot(
            Keyspace keyspace, Codec codec, Path file, Predicate<String> caches, LongSupplier wallMillis) {
        return new Snapshot(keyspace, codec, file, caches, wallMillis);
    }
}
