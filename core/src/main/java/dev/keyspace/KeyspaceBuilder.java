package dev.keyspace;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.cache.RecentChanges;
import dev.keyspace.internal.cache.RemovalNotifier;
import dev.keyspace.internal.cache.TagEvictions;
import dev.keyspace.internal.load.Loads;
import dev.keyspace.internal.settings.Checks;
import dev.keyspace.internal.spi.BuilderFacade;
import dev.keyspace.internal.spi.CacheChange;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Sets up a {@link Keyspace}. Only {@link #settings}, and whether a cache is enabled, can be changed afterwards. */
public final class KeyspaceBuilder extends BuilderFacade {
    KeyspaceSettings settings = KeyspaceSettings.defaults();
    double heapLimit = 0.9;
    boolean backgroundThread = true;
    boolean advisor;

    private final List<RemovalListener> listeners = new ArrayList<>();
    private @Nullable ToLongFunction<Object> sizers;
    private final List<CacheChange> changes = new ArrayList<>();
    private Function<String, CacheSettings> cacheSettings = name -> CacheSettings.defaults();
    private boolean throwWhenFull;
    private @Nullable TtlFunction ttlFunction;
    private @Nullable Codec codec;
    private @Nullable Executor listenerExecutor;
    private @Nullable Executor refreshExecutor;
    private @Nullable LongSupplier clock;
    private LongSupplier random = () -> ThreadLocalRandom.current().nextLong();

    KeyspaceBuilder() {}

    public KeyspaceBuilder settings(KeyspaceSettings initial) {
        this.settings = requireNonNull(initial);
        return this;
    }

    /**
     * Gives each cache its settings, by name, when it is created. In a Spring application this replaces the properties of
     * all caches; {@link #cache} adds to them.
     */
    public KeyspaceBuilder cacheSettings(Function<String, CacheSettings> byName) {
        this.cacheSettings = requireNonNull(byName);
        return this;
    }

    /**
     * Changes the settings of one cache, or of all that match a pattern in which {@code *} stands for any characters. It
     * creates no cache. The change starts from what {@link #cacheSettings} gives. Where several set the same thing, the cache's
     * own name wins, then the pattern with most literal characters, and then the later call.
     *
     * <p>In a Spring application it starts from {@code keyspace.defaults}, and properties under {@code keyspace.caches} win
     * over it. {@code change} may be called more than once, so it should have no side effects.
     */
    public KeyspaceBuilder cache(String nameOrPattern, UnaryOperator<CacheSettings> change) {
        changes.add(new CacheChange(requireNonNull(nameOrPattern, "nameOrPattern"), requireNonNull(change, "change")));
        return this;
    }

    /** Whether a refused write throws {@link WriteRefusedException} instead of being logged. */
    public KeyspaceBuilder throwWhenFull(boolean throwing) {
        this.throwWhenFull = throwing;
        return this;
    }

    /** Shrinks the budget while the heap after a collection is fuller than this share: 0.9 by default, 1 for never. */
    public KeyspaceBuilder heapLimit(double share) {
        Checks.require(share > 0 && share <= 1, "heap-limit", "above 0% and at most 100%", share * 100 + "%");
        this.heapLimit = share;
        return this;
    }

    /** Estimates the hit ratio at other budgets, in about 4 MB outside the budget; see {@link Keyspace#advice}. */
    public KeyspaceBuilder advisor(boolean enabled) {
        this.advisor = enabled;
        return this;
    }

    /** Adds a sizer. Sizers are asked in the order in which they were added. */
    public KeyspaceBuilder sizer(Sizer sizer) {
        sizers = sizers == null ? sizer::sizeOf : firstOf(sizers, sizer::sizeOf);
        return this;
    }

    /** Needed for serialized caches and snapshots. Core has none of its own. */
    public KeyspaceBuilder codec(Codec newCodec) {
        this.codec = requireNonNull(newCodec);
        return this;
    }

    public KeyspaceBuilder ttlFunction(TtlFunction function) {
        this.ttlFunction = requireNonNull(function);
        return this;
    }

    /**
     * Adds a listener. By default all are called in order on one thread of their own. If they fall 65,536 removals
     * or a sixteenth of the heap behind, further ones are dropped with a warning, since the backlog holds memory outside the budget.
     */
    public KeyspaceBuilder removalListener(RemovalListener listener) {
        listeners.add(requireNonNull(listener));
        return this;
    }

    /** Runs the listeners here instead. A direct executor suits tests; it makes writers wait for the listeners. */
    public KeyspaceBuilder listenerExecutor(Executor executor) {
        this.listenerExecutor = requireNonNull(executor);
        return this;
    }

    /** Runs the reloads of refresh-after here, instead of on up to eight threads of the keyspace. */
    public KeyspaceBuilder refreshExecutor(Executor executor) {
        this.refreshExecutor = requireNonNull(executor);
        return this;
    }

    /** Replaces {@link System#nanoTime}, for tests. */
    public KeyspaceBuilder clock(LongSupplier nanos) {
        this.clock = requireNonNull(nanos);
        return this;
    }

    /** Replaces the source of random bits, for repeatable tests. Every thread that uses a cache calls it. */
    public KeyspaceBuilder random(LongSupplier bits) {
        this.random = requireNonNull(bits);
        return this;
    }

    /** With false no thread is started, heap-limit is off, and the application calls {@link Keyspace#maintain}. */
    public KeyspaceBuilder backgroundThread(boolean start) {
        this.backgroundThread = start;
        return this;
    }

    public Keyspace build() {
        return new Keyspace(this);
    }

    @Override
    protected Choices choices() {
        return new Choices(cacheSettings, changes, codec != null);
    }

    /** Later calls of this builder do not reach the function that is returned. */
    Function<String, CacheSettings> settingsByName() {
        Function<String, CacheSettings> base = cacheSettings;
        List<CacheChange> all = List.copyOf(changes);
        return name -> {
            CacheSettings chosen = base.apply(name);
            for (CacheChange change : CacheChange.matching(all, name)) {
                chosen = change.apply(chosen);
            }
            return chosen;
        };
    }

    Engine newEngine() {
        Clock time = clock == null ? new Clock(System::nanoTime, backgroundThread) : new Clock(clock, false);
        return new Engine(settings, time, random, sizers);
    }

    Loads.Services loadServices(Engine engine, Executor ownRefreshThreads) {
        return new Loads.Services(engine.clock(), refreshExecutor == null ? ownRefreshThreads : refreshExecutor);
    }

    LocalCache.Services services(Engine engine, Executor ownListenerThread) {
        return new LocalCache.Services(
                engine,
                new RecentChanges(),
                new TagEvictions(engine.tags()),
                ttlFunction,
                codec,
                listeners.isEmpty()
                        ? null
                        : new RemovalNotifier(listeners, listenerExecutor, ownListenerThread, engine.clock()),
                throwWhenFull ? WriteRefusedException::new : null);
    }

    private static ToLongFunction<Object> firstOf(ToLongFunction<Object> first, ToLongFunction<Object> second) {
        return object -> {
            long bytes = first.applyAsLong(object);
            return bytes >= 0 ? bytes : second.applyAsLong(object);
        };
    }
}
