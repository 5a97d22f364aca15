package dev.keyspace.benchmarks.database;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import com.github.benmanes.caffeine.cache.Cache;
import dev.keyspace.benchmarks.database.Query.Call;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.core.env.MapPropertySource;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Warms up the contenders for each budget, and lets them all make the same calls in turns. */
final class Comparison implements AutoCloseable {
    private static final int CALLS_PER_TURN = 200;

    private final JdbcClient database;
    private final List<Call> warmUp;
    private final List<Call> measured;
    private final List<Contender> contenders = new ArrayList<>();
    private final Contender uncached;
    private final Recording recording;

    /** The contenders that have the same bytes, and the seconds that Keyspace claimed to save during its warm-up. */
    record Budget(
            long bytes,
            Contender keyspace,
            Contender oneCache,
            Contender evenSplit,
            Contender bestSplit,
            Map<Query, Long> bestBytes,
            Map<Query, Double> savedInWarmUp) {

        /** What keyspace.time.saved has gained since the warm-up. */
        double secondsSaved(Query query) {
            return timeSaved(keyspace, query) - requireNonNull(savedInWarmUp.get(query));
        }
    }

    Comparison(JdbcClient database, List<Call> calls, int warmUpCalls) {
        this.database = database;
        this.warmUp = calls.subList(0, warmUpCalls);
        this.measured = calls.subList(warmUpCalls, calls.size());
        this.uncached = contender(new NoOpCacheManager());
        this.recording = Recording.of(calls, uncached.shop());
    }

    /** Adds warm contenders whose budget is this share of the bytes of all distinct results. */
    Budget addBudget(int percent) {
        long bytes = recording.totalBytes() * percent / 100;
        Map<Query, Long> best = new SplitSearch(recording, warmUp, measured).best(bytes);
        Cache<Object, Object> shared = recording.caffeine(bytes);
        Contender keyspace = keyspace(bytes);
        return new Budget(
                bytes,
                keyspace,
                caffeine(query -> shared),
                caffeine(query -> recording.caffeine(bytes / Query.ALL.size())),
                caffeine(query -> recording.caffeine(requireNonNull(best.get(query)))),
                best,
                byQuery(query -> timeSaved(keyspace, query)));
    }

    /** Short turns spread the machine's noise evenly. The order changes, as the first to run a query warms it for all. */
    void measure(Random random) {
        for (int from = 0; from < measured.size(); from += CALLS_PER_TURN) {
            Collections.shuffle(contenders, random);
            for (Contender contender : contenders) {
                contender.measure(from, Math.min(from + CALLS_PER_TURN, measured.size()));
            }
        }
    }

    List<Call> measured() {
        return measured;
    }

    /** The indexes of the measured calls whose key has not been asked for before, which no cache can answer. */
    IntPredicate firstCalls() {
        Set<Call> seen = new HashSet<>(warmUp);
        BitSet first = new BitSet();
        for (int i = 0; i < measured.size(); i++) {
            first.set(i, seen.add(measured.get(i)));
        }
        return first::get;
    }

    Contender uncached() {
        return uncached;
    }

    Recording recording() {
        return recording;
    }

    /** Keyspace learns from how long its misses take, so it warms up on the database. */
    private Contender keyspace(long bytes) {
        Contender contender = new Contender(database, measured, context -> {
            context.getEnvironment()
                    .getPropertySources()
                    .addFirst(new MapPropertySource("benchmark", Map.of("keyspace.maxmemory", bytes)));
            context.register(KeyspaceConfiguration.class);
        });
        contenders.add(contender);
        warmUp.forEach(call -> call.invoke(contender.shop()));
        return contender;
    }

    /** Caffeine ignores how long a miss takes, so the recorded results warm it up just as the database would. */
    private Contender caffeine(Function<Query, Cache<Object, Object>> factory) {
        Map<Query, Cache<Object, Object>> caches = byQuery(factory);
        warmUp.forEach(call -> recording.replay(call, requireNonNull(caches.get(call.query()))));
        CaffeineCacheManager manager = new CaffeineCacheManager();
        caches.forEach((query, cache) -> manager.registerCustomCache(query.cache(), cache));
        return contender(manager);
    }

    private Contender contender(CacheManager manager) {
        Contender contender =
                new Contender(database, measured, context -> context.registerBean(CacheManager.class, () -> manager));
        contenders.add(contender);
        return contender;
    }

    private static double timeSaved(Contender keyspace, Query query) {
        KeyspaceCacheManager manager = keyspace.bean(KeyspaceCacheManager.class);
        return manager.getNativeCache(query.cache()).stats().timeSaved().toNanos() / 1e9;
    }

    private static <T> Map<Query, T> byQuery(Function<Query, T> value) {
        return Query.ALL.stream().collect(toMap(query -> query, value));
    }

    @Override
    public void close() {
        contenders.forEach(Contender::close);
    }
}
