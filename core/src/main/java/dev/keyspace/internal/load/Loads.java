package dev.keyspace.internal.load;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.spi.BulkLoad;
import dev.keyspace.internal.spi.CacheLoads;
import dev.keyspace.internal.spi.Caller;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.PendingLoad;
import dev.keyspace.internal.time.Clock;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides, for every way of loading in one cache, between a hit, a refresh, an expired value, a wait and a load.
 *
 * <p>{@link #lookup} is the decision. {@link #get} and {@link #getAsync} only differ in how they wait. What happens
 * after the method has run is up to the {@link Load}.
 */
public final class Loads implements CacheLoads {

    private static final Object ABSENT = new Object();

    private final LocalCache cache;
    private final Services services;
    private final Refreshes refreshes;
    private final ExpiredValues expired;

    /** What the loads of all caches of a keyspace have in common. */
    public record Services(Clock clock, WaitGraph waits, AwaitedLoads awaited, Executor refreshExecutor) {

        public Services(Clock clock, Executor refreshExecutor) {
            this(clock, new WaitGraph(), new AwaitedLoads(), refreshExecutor);
        }
    }

    public Loads(LocalCache cache, Services services) {
        this.cache = cache;
        this.services = services;
        this.refreshes = new Refreshes(cache.store(), services.clock());
        this.expired = new ExpiredValues(cache, services.clock());
    }

    @Override
    public Lookup lookup(Object key, Caller caller) {
        if (caller.mode() != Caller.Mode.BYPASS) {
            Object value = cache.get(key, ABSENT);
            if (value != ABSENT) {
                Lookup.Hit hit =
                        caller.accepts().test(value) ? new Lookup.Hit(value) : cache.peek(key, caller.accepts());
                if (hit != null) {
                    return hitOrRefresh(key, hit, caller);
                }
            }
            Lookup.Hit old = expired.untilRetry(key, caller);
            if (old != null) {
                return old;
            }
        }
        return waitOrLoad(key, caller);
    }

    private Lookup hitOrRefresh(Object key, Lookup.Hit hit, Caller caller) {
        Refreshes.Claim refresh = refreshes.claimIfDue(key, hit);
        if (refresh == null) {
            return hit;
        }
        AsyncLoader background =
                caller.background() == null || cache.store().settings().refreshInCaller()
                        ? null
                        : caller.background().get();
        if (background == null) {
            return new Load(cache, expired, key, caller, refresh);
        }
        try {
            services.refreshExecutor().execute(() -> refreshInBackground(key, refresh, background));
        } catch (RuntimeException rejected) {
            refresh.end(rejected);
        }
        return hit;
    }

    /** Callers who miss meanwhile can join this load. It starts only here, so that nobody waits for the executor. */
    private void refreshInBackground(Object key, Refreshes.Claim refresh, AsyncLoader loader) {
        Load load = new Load(cache, expired, key, Caller.bypassing(FillGuard.NOW), refresh);
        if (load.startSingleFlight(services.waits()) != null || refresh.isReplaced()) {
            load.cancel();
        } else {
            load.runInBackground(loader);
        }
    }

    private Lookup waitOrLoad(Object key, Caller caller) {
        while (true) {
            Load load = new Load(cache, expired, key, caller, null);
            if (caller.mode() != Caller.Mode.SINGLE_FLIGHT) {
                return load;
            }
            InFlightLoad other = load.startSingleFlight(services.waits());
            if (other == null) {
                return load.unlessStoredMeanwhile();
            }
            if (services.waits().isOwnBulkLoad(other, caller.group())) {
                return load;
            }
            load.cancel();
            if (other.canBeJoined()) {
                services.waits().beforeJoining(other);
                services.awaited().add(other);
                return new Lookup.MustWait(other.ended(), () -> resultOf(other, key, caller));
            }
        }
    }

    private Lookup.@Nullable Hit resultOf(InFlightLoad other, Object key, Caller caller) throws ExecutionException {
        try {
            // That another bulk load left the key out answers a bulk caller. Any other runs its own method.
            Lookup.Hit hit = caller.group() != null && other.wasSkipped() ? new Lookup.Hit(null) : other.result();
            return hit != null && caller.accepts().test(hit.value()) ? hit : null;
        } catch (ExecutionException failure) {
            Lookup.Hit old = expired.inPlaceOf(key, failure, caller);
            if (old == null) {
                throw failure;
            }
            return old;
        }
    }

    @Override
    public @Nullable Object get(Object key, Caller caller, Loader loader) throws ExecutionException {
        Lookup lookup = lookup(key, caller);
        while (lookup instanceof Lookup.MustWait wait) {
            try {
                services.awaited().await(wait.ended());
            } catch (InterruptedException e) {
                throw Internals.interrupted(cache.store().name(), e);
            }
            lookup = after(wait, key, caller);
        }
        return lookup instanceof Lookup.Hit hit ? hit.value() : ((Load) lookup).run(loader);
    }

    @Override
    public CompletableFuture<@Nullable Object> getAsync(Object key, Caller caller, AsyncLoader loader) {
        return finishAsync(lookup(key, caller), key, caller, loader);
    }

    private CompletableFuture<@Nullable Object> finishAsync(
            Lookup lookup, Object key, Caller caller, AsyncLoader loader) {
        if (lookup instanceof Lookup.MustWait wait) {
            return wait.ended().thenCompose(ended -> {
                try {
                    return finishAsync(after(wait, key, caller), key, caller, loader);
                } catch (ExecutionException e) {
                    throw new CompletionException(e.getCause());
                }
            });
        }
        return lookup instanceof Lookup.Hit hit ? completedFuture(hit.value()) : ((Load) lookup).runAsync(loader);
    }

    private Lookup after(Lookup.MustWait wait, Object key, Caller caller) throws ExecutionException {
        Lookup.Hit hit = wait.result().get();
        return hit != null ? hit : waitOrLoad(key, caller);
    }

    /** Loads for the public API, whose callers add nothing to a load. */
    public @Nullable Object get(Object key, Callable<?> method) throws ExecutionException {
        Loader loader = load -> completed(load, method.call());
        return get(key, Caller.singleFlight(load -> Internals.futureOf(() -> loader.load(load))), loader);
    }

    public CompletableFuture<@Nullable Object> getAsync(Object key, Supplier<? extends CompletableFuture<?>> method) {
        AsyncLoader loader = load -> method.get().thenApply(value -> completed(load, value));
        return getAsync(key, Caller.singleFlight(loader), loader);
    }

    public Map<Object, Object> getAll(Iterable<?> keys, Function<Set<Object>, ? extends Map<?, ?>> method)
            throws ExecutionException {
        BulkLoad.Source<Object> source = new BulkLoad.Source<>() {
            @Override
            public CompletableFuture<Lookup> lookup(Object key, LoadGroup group) {
                return completedFuture(Loads.this.lookup(key, Caller.inBulk(group)));
            }

            @Override
            public CompletableFuture<?> load(List<Object> missing) {
                return completedFuture(requireNonNull(
                        method.apply(new LinkedHashSet<>(missing)), "The loader returned null, not a map"));
            }
        };
        return new BulkLoad<>(keys, source).run(cache.store().name());
    }

    private static @Nullable Object completed(PendingLoad load, @Nullable Object value) {
        load.complete(value);
        return value;
    }

    public long expiredValuesServed() {
        return expired.served();
    }
}
