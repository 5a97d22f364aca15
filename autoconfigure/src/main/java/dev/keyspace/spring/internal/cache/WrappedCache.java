package dev.keyspace.spring.internal.cache;

import dev.keyspace.internal.spi.Lookup;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * One call's view of a cache of ours that another library has wrapped. The wrapper knows nothing of calls, so the call
 * is kept in a thread-local, for as long as one operation takes.
 */
record WrappedCache(Cache wrapper, CurrentCall current, CacheCall call) implements Cache {
    /** Where one cache finds the call that is coming through a wrapper. */
    static final class CurrentCall {
        @SuppressWarnings("ThreadLocalUsage") // Null between operations.
        private final ThreadLocal<@Nullable CacheCall> onThread = new ThreadLocal<>();

        /** A cache that nobody wraps need not read the thread-local. A thread that sets a call also sees this. */
        private boolean used;

        boolean isUsed() {
            return used;
        }

        @Nullable
        CacheCall get() {
            return used ? onThread.get() : null;
        }

        private @Nullable CacheCall set(@Nullable CacheCall call) {
            CacheCall outer = onThread.get();
            if (!used) {
                used = true;
            }
            onThread.set(call);
            return outer;
        }

        private <T extends @Nullable Object> T with(@Nullable CacheCall call, Supplier<T> operation) {
            CacheCall outer = set(call);
            try {
                return operation.get();
            } finally {
                set(outer);
            }
        }
    }

    @Override
    public String getName() {
        return wrapper.getName();
    }

    @Override
    public Object getNativeCache() {
        return wrapper.getNativeCache();
    }

    /** What the method itself does with the cache is no part of this call. */
    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        return current.with(
                call,
                () -> wrapper.get(key, () -> {
                    CacheCall outer = current.set(null);
                    try {
                        return loader.call();
                    } finally {
                        current.set(outer);
                    }
                }));
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return current.with(call, () -> wrapper.retrieve(key, () -> current.with(null, loader)));
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        return lookUp(key, () -> wrapper.get(key));
    }

    @Override
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        return current.with(call, () -> wrapper.get(key, type));
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        return lookUp(key, () -> wrapper.retrieve(key));
    }

    private <T extends @Nullable Object> T lookUp(Object key, Supplier<T> read) {
        if (call.loadsOnMiss()) {
            call.readsThrough(value -> {
                ValueWrapper found = current.with(answering(value), () -> wrapper.get(key));
                return found == null ? null : new Lookup.Hit(found.get());
            });
        }
        return current.with(call, read);
    }

    private static CacheCall answering(@Nullable Object value) {
        return new CacheCall(null) {
            @Override
            Lookup.Hit valueForWrapper() {
                return new Lookup.Hit(value);
            }
        };
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        current.with(call, () -> {
            wrapper.put(key, value);
            return null;
        });
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        return current.with(call, () -> wrapper.putIfAbsent(key, value));
    }

    @Override
    public void evict(Object key) {
        current.with(call, () -> {
            wrapper.evict(key);
            return null;
        });
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return current.with(call, () -> wrapper.evictIfPresent(key));
    }

    @Override
    public void clear() {
        current.with(call, () -> {
            wrapper.clear();
            return null;
        });
    }

    @Override
    public boolean invalidate() {
        return current.with(call, () -> wrapper.invalidate());
    }
}
