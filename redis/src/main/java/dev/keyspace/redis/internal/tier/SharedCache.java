package dev.keyspace.redis.internal.tier;

import dev.keyspace.WriteRefusedException;
import dev.keyspace.internal.engine.Fresh;
import dev.keyspace.internal.engine.Nulls;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.spring.internal.cache.LoadTimes;
import dev.keyspace.spring.internal.cache.SpringCache;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.SimpleValueWrapper;
import reactor.core.scheduler.Schedulers;

/**
 * Spring's view of a shared cache. A local hit is its superclass's. The manager hands out one instance for each cache,
 * and {@link CallResolver} makes one for each call of an annotated method, which knows more about that call.
 */
final class SharedCache extends SpringCache {
    /** A clear scans all of Redis, so it is given longer than one command. */
    private static final Duration LONGEST_CLEAR = Duration.ofSeconds(30);

    private final SharedStore store;
    private final RedisTier tier;
    private final boolean cacheable;
    private final boolean reactive;
    private volatile SharedStore.@Nullable Miss lastMiss;

    SharedCache(SharedStore store, RedisTier tier) {
        this(store, tier, new LoadTimes(), false, false);
    }

    private SharedCache(SharedStore store, RedisTier tier, LoadTimes loadTimes, boolean cacheable, boolean reactive) {
        super(store.local, loadTimes);
        this.store = store;
        this.tier = tier;
        this.cacheable = cacheable;
        this.reactive = reactive;
    }

    /** For {@code @Cacheable}, the put that follows a miss is a fill. A reactive call never waits for Redis. */
    SharedCache forCall(boolean isCacheable, boolean isReactive) {
        return new SharedCache(store, tier, loadTimes(), isCacheable, isReactive);
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        ValueWrapper hit = super.get(key);
        return hit != null ? hit : keep(look(key));
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        CompletableFuture<?> hit = super.retrieve(key);
        if (hit != null) {
            return hit;
        }
        CompletableFuture<?> late = lookAsync(key).thenApply(miss -> {
            ValueWrapper found = keep(miss);
            return found == null ? null : retrieved(found);
        });
        return late.isDone() && late.join() == null ? null : late;
    }

    @Override
    protected Object load(Object key, Callable<?> loader) throws Exception {
        boolean refreshing = store.local.containsKey(key);
        SharedStore.Miss miss = look(key);
        if (miss.found() != null && !refreshing) {
            return miss.found();
        }
        SharedStore.Fill fill = store.fill(miss, super.load(key, loader));
        await(fill.shared(), tier.settings.timeout());
        return fill.value();
    }

    @Override
    protected <T> CompletableFuture<?> loadAsync(Object key, Supplier<CompletableFuture<T>> loader) {
        boolean refreshing = store.local.containsKey(key);
        return lookAsync(key)
                .thenCompose(miss -> miss.found() != null && !refreshing
                        ? CompletableFuture.completedFuture(miss.found())
                        : super.loadAsync(key, loader)
                                .thenApply(value -> store.fill(miss, value).value()));
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        SharedStore.Miss miss = lastMiss;
        if (miss != null && miss.key().equals(key)) {
            SharedStore.Fill fill = store.fill(miss, plain(value));
            store.local.put(key, fill.value());
            await(fill.shared(), tier.settings.timeout());
        } else {
            awaitChange(store.overwrite(key, plain(value)));
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        ValueWrapper hit = store.local.containsKey(key) ? super.get(key) : null;
        if (hit != null) {
            return hit;
        }
        SharedStore.Miss miss = look(key);
        if (miss.found() != null) {
            return keep(miss);
        }
        SharedStore.Fill fill = store.fill(miss, plain(value));
        if (miss.header() != null && mayWait() && !fill.shared().join()) {
            ValueWrapper winner = keep(look(key));
            if (winner != null) {
                return winner;
            }
        }
        return super.putIfAbsent(key, fill.value());
    }

    @Override
    public boolean evictIfPresent(Object key) {
        CompletableFuture<Void> sent = store.removeElsewhere(key);
        boolean present = store.drop(key);
        store.outbox.send();
        awaitChange(sent);
        return present;
    }

    @Override
    public boolean invalidate() {
        CompletableFuture<Void> sent = store.outbox.clear();
        boolean any = store.dropAll();
        store.outbox.send();
        await(sent, LONGEST_CLEAR);
        return any;
    }

    /** Stores what Redis had, or remembers the miss for the put that follows. */
    private @Nullable ValueWrapper keep(SharedStore.Miss miss) {
        Fresh found = miss.found();
        if (found == null) {
            lastMiss = cacheable ? miss : null;
            return null;
        }
        try {
            store.local.put(miss.key(), found);
        } catch (WriteRefusedException counted) {
            // The caller asked for a read, and the value is here.
            Warnings.LOG.log(Level.DEBUG, "A value from Redis does not fit", counted);
        }
        return new SimpleValueWrapper(Nulls.unmask(found.value));
    }

    /** A thread that must not wait takes the silence for a miss. */
    private SharedStore.Miss look(Object key) {
        return store.look(key, mayWait(), (answer, read) -> read.apply(mayWait() ? answer.join() : Optional.empty()));
    }

    /** What follows the answer is the application's code, which must not run on Lettuce's event loop. */
    private CompletableFuture<SharedStore.Miss> lookAsync(Object key) {
        return store.look(
                key,
                false,
                (answer, read) ->
                        answer.isDone() ? answer.thenApply(read) : answer.thenApplyAsync(read, tier::continueCall));
    }

    /** A change takes two commands, perhaps behind another batch's. */
    private void awaitChange(CompletableFuture<Void> sent) {
        await(sent, tier.settings.timeout().multipliedBy(2));
    }

    private void await(CompletableFuture<?> sent, Duration longest) {
        if (!sent.isDone() && mayWait()) {
            RedisTier.await(sent, longest);
        }
    }

    private boolean mayWait() {
        return !reactive
                && !Schedulers.isInNonBlockingThread()
                && !(Thread.currentThread() instanceof io.netty.util.concurrent.FastThreadLocalThread);
    }
}
