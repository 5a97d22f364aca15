package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.spring.internal.spi.RemoteTier;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What stands behind a cache that is not shared: nothing. */
record NoRemoteTier(KeyspaceCache<Object, Object> cache) implements RemoteTier {
    private record Nothing(FillGuard guard, CacheAccess access) implements RemoteTier.Answer {
        @Override
        public @Nullable Write found() {
            return null;
        }

        @Override
        public RemoteTier.Fill fill(@Nullable Object value, EntryOptions options) {
            Write write = options.applyTo(Write.fill(guard, value), access);
            return () -> write;
        }
    }

    @Override
    public RemoteTier.Answer look(FillGuard guard, RemoteTier.Purpose purpose, boolean reactive) {
        return new Nothing(guard, Internals.access(cache));
    }

    @Override
    public RemoteTier.Answer unasked(FillGuard guard) {
        return new Nothing(guard, Internals.access(cache));
    }

    @Override
    public CompletableFuture<RemoteTier.Answer> lookAsync(FillGuard guard, RemoteTier.Purpose purpose) {
        return CompletableFuture.completedFuture(new Nothing(guard, Internals.access(cache)));
    }

    @Override
    public boolean mayWait() {
        return true;
    }

    @Override
    public void put(Object key, @Nullable Object value, EntryOptions options, boolean reactive) {
        Internals.access(cache).write(options.applyTo(Write.put(key, value), Internals.access(cache)));
    }

    @Override
    public Consumer<@Nullable Object> preparePut(FillGuard guard, EntryOptions options, boolean reactive) {
        return value -> Internals.access(cache)
                .replaceOrRemove(options.applyTo(Write.fill(guard, value), Internals.access(cache)));
    }

    @Override
    public boolean evict(Object key, boolean reactive) {
        return cache.remove(key);
    }

    @Override
    public void evictAll(Collection<Object> keys, boolean reactive) {
        keys.forEach(cache::remove);
    }

    @Override
    public boolean clear(boolean reactive) {
        return cache.clear() > 0;
    }
}
