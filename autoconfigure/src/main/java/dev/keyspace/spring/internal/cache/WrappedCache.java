package dev.keyspace.spring.internal.cache;

import dev.keyspace.spring.internal.call.Call;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * One call's view of a cache of ours that another library has wrapped. The wrapper knows nothing of calls, so the call
 * travels past it on the thread, for as long as one operation takes.
 */
record WrappedCache(Cache wrapper, Passage passage, Call call) implements Cache {
    /** Where one cache finds the call that is coming through a wrapper. */
    static final class Passage {
        @SuppressWarnings("ThreadLocalUsage") // Null between operations.
        private final ThreadLocal<@Nullable Call> current = new ThreadLocal<>();

        /** Spares a cache that nobody wraps the lookup. A thread that sets a call also sees this. */
        private boolean used;

        boolean isUsed() {
            return used;
        }

        @Nullable
        Call call() {
            return used ? current.get() : null;
        }

        private @Nullable Call set(@Nullable Call call) {
            Call outer = current.get();
            if (!used) {
                used = true;
            }
            current.set(call);
            return outer;
        }

        private <T extends @Nullable Object> T with(@Nullable Call call, Supplier<T> operation) {
            Call outer = set(call);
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
        return passage.with(
                call,
                () -> wrapper.get(key, () -> {
                    Call outer = passage.set(null);
                    try {
                        return loader.call();
                    } finally {
                        passage.set(outer);
                    }
                }));
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return passage.with(call, () -> wrapper.retrieve(key, () -> passage.with(null, loader)));
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        return lookUp(key, () -> wrapper.get(key));
    }

    @Override
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        return passage.with(call, () -> wrapper.get(key, type));
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        return lookUp(key, () -> wrapper.retrieve(key));
    }

    private <T extends @Nullable Object> T lookUp(Object key, Supplier<T> lookup) {
        if (call.isCacheable()) {
            call.readsThrough(answering -> passage.with(answering, () -> wrapper.get(key)));
        }
        return passage.with(call, lookup);
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        passage.with(call, () -> {
            wrapper.put(key, value);
            return null;
        });
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        return passage.with(call, () -> wrapper.putIfAbsent(key, value));
    }

    @Override
    public void evict(Object key) {
        passage.with(call, () -> {
            wrapper.evict(key);
            return null;
        });
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return passage.with(call, () -> wrapper.evictIfPresent(key));
    }

    @Override
    public void clear() {
        passage.with(call, () -> {
            wrapper.clear();
            return null;
        });
    }

    @Override
    public boolean invalidate() {
        return passage.with(call, () -> wrapper.invalidate());
    }
}
