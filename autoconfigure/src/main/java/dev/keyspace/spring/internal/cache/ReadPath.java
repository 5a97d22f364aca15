package dev.keyspace.spring.internal.cache;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.keyspace.internal.spi.CacheLoads;
import dev.keyspace.internal.spi.Caller;
import dev.keyspace.internal.spi.GuardedLoad;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.spring.internal.spi.RemoteTier;
import dev.keyspace.spring.internal.transaction.Transaction;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A cache's answers to Spring's reads. Each read takes the caller's own uncommitted value if there is one, and
 * otherwise asks core's lookup. A load that comes of it is wrapped in a {@link SpringLoad}.
 */
final class ReadPath {

    private static final Object ABSENT = new Object();

    private final CacheParts parts;
    private final CacheLoads loads;

    ReadPath(CacheParts parts) {
        this.parts = parts;
        this.loads = Internals.loads(parts.cache());
    }

    /** A read without a method. To have an entry refreshed, it reports a miss to one caller, whose method then runs. */
    Lookup.@Nullable Hit get(Object key, CacheCall call) {
        Lookup lookup = lookup(key, call);
        return lookup instanceof SpringLoad load && !call.asksRemoteLate()
                ? afterAsking(load, load.askRemote(purposeOf(call), call.isReactive()), call)
                : lookup instanceof Lookup.Hit hit ? hit : null;
    }

    /** Like {@link #get}, without waiting for the remote tier. */
    CompletableFuture<Lookup.@Nullable Hit> getAsync(Object key, CacheCall call) {
        Lookup lookup = lookup(key, call);
        return lookup instanceof SpringLoad load
                ? load.askRemoteAsync(purposeOf(call)).thenApply(found -> afterAsking(load, found, call))
                : completedFuture(lookup instanceof Lookup.Hit hit ? hit : null);
    }

    private @Nullable Lookup lookup(Object key, CacheCall call) {
        Lookup lookup = ownValue(key, call);
        if (!call.loadsOnMiss()) {
            return lookup != null ? lookup : lookupByHand(key, call);
        }
        if (call.lookup() instanceof SpringLoad open
                && !open.isCompleted()
                && open.key().equals(key)) {
            // A wrapper is reading a second time, and the call must not wait for its own load.
            return null;
        }
        if (lookup == null) {
            Caller.Mode mode = modeOf(key, call, call.group() == null ? Caller.Mode.ALONE : Caller.Mode.SINGLE_FLIGHT);
            lookup = loads.lookup(key, new Caller(call.since(), mode, call.group(), null, acceptedBy(call)));
        }
        if (lookup instanceof Lookup.Hit && call.isRefreshing()) {
            // A hit in a later cache of the method would keep an earlier one from being refreshed.
            lookup = bypass(key, call);
        } else if (lookup instanceof GuardedLoad load) {
            lookup = new SpringLoad(parts, load, call, call.isReactive());
        }
        call.lookedUp(lookup);
        return lookup;
    }

    /** No method follows such a read, so it starts no refresh and gets no expired value. */
    private @Nullable Lookup lookupByHand(Object key, CacheCall call) {
        Object value = isHidden(key, call)
                ? ABSENT
                : parts.isShared()
                        ? parts.access().get(key, ABSENT)
                        : parts.cache().getOrDefault(key, ABSENT);
        return value != ABSENT ? new Lookup.Hit(value) : parts.isShared() ? bypass(key, call) : null;
    }

    private static Lookup.@Nullable Hit afterAsking(SpringLoad load, Lookup.@Nullable Hit found, CacheCall call) {
        if (found == null && !call.loadsOnMiss()) {
            load.close();
        }
        return found;
    }

    private static RemoteTier.Purpose purposeOf(CacheCall call) {
        if (!call.loadsOnMiss()) {
            return RemoteTier.Purpose.PEEK;
        }
        return call.group() == null ? RemoteTier.Purpose.FILL : RemoteTier.Purpose.BULK_FILL;
    }

    /** Stores the result of a {@code @Cacheable} method. */
    void fill(Object key, @Nullable Object value, CacheCall call) {
        if (call.lookup() instanceof SpringLoad load && load.key().equals(key)) {
            load.complete(value);
        } else {
            bypass(key, call).completeUnasked(value);
        }
    }

    private SpringLoad bypass(Object key, CacheCall call) {
        GuardedLoad load = (GuardedLoad) loads.lookup(key, Caller.bypassing(call.since()));
        return new SpringLoad(parts, load, call, call.isReactive());
    }

    /** A read with a method that blocks. */
    @Nullable
    Object load(Object key, Callable<?> method, CacheCall call) throws ExecutionException {
        Supplier<CompletableFuture<@Nullable Object>> asFuture = () -> Internals.futureOf(method::call);
        CompletableFuture<@Nullable Object> known = answerWithoutCore(key, asFuture, call, call.isReactive());
        if (known != null) {
            Throwable failure = known.handle((value, thrown) -> thrown).join();
            if (failure != null) {
                throw new ExecutionException(Internals.unwrap(failure));
            }
            return known.join();
        }
        return loads.get(
                key,
                callerWith(key, asFuture, call, call.isReactive()),
                load -> new SpringLoad(parts, load, call, call.isReactive()).run(method));
    }

    /** A read with a method that returns a future. */
    CompletableFuture<@Nullable Object> loadAsync(
            Object key, Supplier<CompletableFuture<@Nullable Object>> method, CacheCall call) {
        CompletableFuture<@Nullable Object> known = answerWithoutCore(key, method, call, true);
        return known != null
                ? known
                : loads.getAsync(
                        key,
                        callerWith(key, method, call, true),
                        load -> new SpringLoad(parts, load, call, true).runAsync(method));
    }

    /** Returns null unless a background refresh has made the call, or the caller's transaction has a value of its own. */
    private @Nullable CompletableFuture<@Nullable Object> answerWithoutCore(
            Object key, Supplier<CompletableFuture<@Nullable Object>> method, CacheCall call, boolean reactive) {
        BackgroundRefresh refresh = call.backgroundRefresh();
        if (refresh != null) {
            return refresh.onLookup(parts.cache(), key, method, load -> new SpringLoad(parts, load, call, reactive));
        }
        call.onSyncLookup(key);
        Lookup.Hit own = ownValue(key, call);
        return own == null ? null : completedFuture(own.value());
    }

    private Caller callerWith(
            Object key, Supplier<CompletableFuture<@Nullable Object>> method, CacheCall call, boolean reactive) {
        return new Caller(
                call.since(),
                modeOf(key, call, Caller.Mode.SINGLE_FLIGHT),
                null,
                () -> {
                    if (call.loadsOnMiss()) {
                        return call.inBackground(parts.cache(), key);
                    }
                    CallerContext context = CallerContext.capture();
                    return load -> context.run(
                            () -> new SpringLoad(parts, load, CacheCall.DIRECT, reactive).runInBackground(method));
                },
                acceptedBy(call));
    }

    private Predicate<@Nullable Object> acceptedBy(CacheCall call) {
        return value -> call.canReturn(value, parts.cache().name(), false);
    }

    /** A transaction that writes may read its own uncommitted rows, so it shares no load with other callers. */
    private Caller.Mode modeOf(Object key, CacheCall call, Caller.Mode usual) {
        return isHidden(key, call) ? Caller.Mode.BYPASS : call.isWriting() ? Caller.Mode.ALONE : usual;
    }

    private Lookup.@Nullable Hit ownValue(Object key, CacheCall call) {
        Transaction transaction = call.transaction();
        Supplier<@Nullable Object> own = transaction == null ? null : transaction.valueOf(parts.writes(), key);
        if (own == null) {
            return call.valueForWrapper();
        }
        Object value = own.get();
        return acceptedBy(call).test(value) ? new Lookup.Hit(value) : null;
    }

    /** Whether the caller's transaction has changed the key or evicted one of its tags, so that it must not get the cached value. */
    private boolean isHidden(Object key, CacheCall call) {
        Transaction transaction = call.transaction();
        return transaction != null
                && !transaction.isUntouched()
                && (transaction.hides(parts.writes(), key)
                        || transaction.hidesAny(() -> parts.access().tagsOf(key)));
    }
}
