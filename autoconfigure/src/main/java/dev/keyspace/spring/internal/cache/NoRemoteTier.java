package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.spring.internal.spi.RemoteTier;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What stands behind a cache that is not shared: nothing. */
record NoRemoteTier(KeyspaceCache<Object, Object> cache) implements RemoteTier {
    private record Nothing(FillGuard guard) implements RemoteTier.Answer {
        @Override
        public @Nullable Write found() {
            return null;
        }

        @Override
        public RemoteTier.Fill fill(@Nullable Object value, WriteTags tags) {
            Write write = Write.fill(guard, value).withTags(tags);
            return () -> write;
        }
    }

    @Override
    public RemoteTier.Answer look(FillGuard guard, RemoteTier.Purpose purpose, boolean reactive) {
        return new Nothing(guard);
    }

    @Override
    public RemoteTier.Answer unasked(FillGuard guard) {
        return new Nothing(guard);
    }

    @Override
    public CompletableFuture<RemoteTier.Answer> lookAsync(FillGuard guard, RemoteTier.Purpose purpose) {
        return CompletableFuture.completedFuture(new Nothing(guard));
    }

    @Override
    public boolean mayWait() {
        return true;
    }

    @Override
    public void put(Object key, @Nullable Object value, WriteTags tags, boolean reactive) {
        Internals.access(cache).write(Write.put(key, value).withTags(tags));
    }

    @Override
    public Consumer<@Nullable Object> preparePut(FillGuard guard, WriteTags tags, boolean reactive) {
        return value ->
                Internals.access(cache).replaceOrRemove(Write.fill(guard, value).withTags(tags));
    }

    @Override
    public boolean evict(Object key, boolean reactive) {
        return cache.remove(key);
    }

    @Override
    public boolean clear(boolean reactive) {
        return cache.clear() > 0;
    }
}
