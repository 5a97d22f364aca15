package dev.keyspace.internal.advisor;

import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.concurrent.CacheCounters;
import dev.keyspace.internal.eviction.MissCost;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.store.TrafficObserver;
import dev.keyspace.internal.table.Entry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Replays a hashed sample of the keys against scaled-down copies of the engine (Waldspurger and others: SHARDS, FAST
 * 2015, and miniature simulations, ATC 2017).
 *
 * <p>The sample halves whenever the largest simulation outgrows a fixed number of entries. Whether the few hottest keys
 * fall into a sample skews its hit ratio, but hardly its misses. So an estimate is the real hit ratio plus the misses
 * that the simulation saved on the same sample, and likewise for the time in loads. If the buffer fills, recording
 * pauses until it has been replayed, and replaying is kept to a small share of one processor.
 */
public final class Advisor implements TrafficObserver {
    public static final List<Double> FACTORS = List.of(0.25, 0.5, 2.0, 4.0);

    /** With this many reads, chance moves a hit ratio by less than a point. */
    public static final int ENOUGH_READS = 5_000;

    private static final int MOST_ENTRIES = 12_000;
    private static final int IDLE_PER_BUSY = 50;

    /** Until the first estimate, which takes a bounded number of reads and which someone may be waiting for. */
    private static final int IDLE_PER_BUSY_AT_FIRST = 4;

    private static final double HALF_LIFE_NANOS = Duration.ofMinutes(30).toNanos();
    private static final int MOST_HALVINGS = 20;

    private final Engine engine;
    private final TrafficBuffer events = new TrafficBuffer();
    private final Set<Integer> cleared = ConcurrentHashMap.newKeySet();
    private final List<SimulatedKeyspace> simulations = new ArrayList<>();

    /** A key is sampled if the low bits of its id are below this, so 0 pauses recording. */
    private volatile int threshold;

    private volatile long pausedAt;
    private volatile Estimate estimate = Estimate.NONE;
    private KeyspaceSettings settings = KeyspaceSettings.defaults();
    private long budget = Budget.UNLIMITED;
    private int halvings;
    private long warmUp;
    private long lastNanos;
    private long dueNanos;
    private long lastHits;
    private long lastMisses;
    private double hits;
    private double reads;
    private double recordedReads;
    private double sampledMisses;
    private double sampledMicros;
    private double micros;
    private double lastMicros;
    private long samples;

    /** Hit ratios, and microseconds in loads for each read, by multiple of the budget; empty with too few samples. */
    public record Estimate(long samples, Map<Double, Double> hitRatios, Map<Double, Double> microsPerRead) {
        static final Estimate NONE = new Estimate(0, Map.of(), Map.of());
    }

    public Advisor(Engine engine) {
        this.engine = engine;
    }

    @Override
    public void onRead(Store store, int hash, @Nullable Entry hit) {
        // Under heavy traffic recording is mostly paused, and then this is all that a read pays.
        if (threshold != 0) {
            if (hit == null) {
                record(TrafficBuffer.Kind.MISS, store, hash, 0, MissCost.UNKNOWN, 0);
            } else {
                record(TrafficBuffer.Kind.HIT, store, hash, hit.size(), hit.cost(), hit.writeDeadline());
            }
        }
    }

    @Override
    public void onWrite(Store store, int hash, long size, long deadline, int measured, boolean overwrite) {
        record(
                overwrite ? TrafficBuffer.Kind.OVERWRITE : TrafficBuffer.Kind.INSERT,
                store,
                hash,
                size,
                measured,
                deadline);
    }

    @Override
    public void onRemove(Store store, int hash) {
        record(TrafficBuffer.Kind.REMOVE, store, hash, 0, MissCost.UNKNOWN, 0);
    }

    @Override
    public void onClear(Store store) {
        cleared.add(store.table().id());
    }

    /** Uses bits that neither the real table nor its ghosts do, so that the sample is independent of both. */
    private static int place(long id) {
        return (int) id & ((1 << MOST_HALVINGS) - 1);
    }

    private void record(TrafficBuffer.Kind kind, Store store, int hash, long size, int cost, long deadline) {
        long id = store.table().spread(hash);
        if (place(id) < threshold
                && !events.add(
                        kind, store.table().id(), id, size, cost, engine.clock().millis(), deadline)
                && threshold != 0) {
            pausedAt = engine.clock().nanos();
            threshold = 0;
        }
    }

    public Estimate estimate() {
        return estimate;
    }

    /** Starts afresh under new settings. */
    public synchronized void restart(KeyspaceSettings newSettings) {
        settings = newSettings;
        threshold = 0;
        events.drain(event -> {});
        long before = budget;
        budget = engine.maxmemory();
        if (budget == Budget.UNLIMITED) {
            simulations.clear();
        } else if (budget >= before / 4) {
            rebuild();
        } else {
            // The sample would be too thin for so much smaller a budget, and it cannot grow.
            halvings = 0;
            simulations.clear();
            FACTORS.forEach(factor -> simulations.add(new SimulatedKeyspace(engine, factor, 1, settings)));
        }
        // If the real cache is warm, the simulations need time to catch up with it.
        warmUp = Math.min(8 * engine.samplers().all().size(), 2L * MOST_ENTRIES);
        forget();
        estimate = Estimate.NONE;
        dueNanos = 0;
        lastHits = total(CacheCounters.HITS);
        lastMisses = total(CacheCounters.MISSES);
        lastMicros = totalMicros();
        resume();
    }

    /** Replays what has been recorded. */
    @Override
    public synchronized void run() {
        long start = engine.clock().nanos();
        if (simulations.isEmpty() || start < dueNanos) {
            return;
        }
        count(start);
        events.drain(this::replay);
        for (int cache : List.copyOf(cleared)) {
            cleared.remove(cache);
            simulations.forEach(simulation -> simulation.clear(cache));
        }
        simulations.forEach(SimulatedKeyspace::maintain);
        while (halvings < MOST_HALVINGS
                && simulations.get(simulations.size() - 1).entries() > MOST_ENTRIES) {
            halvings++;
            rebuild();
        }
        if (warmUp > 0) {
            warmUp -= samples;
            forget();
        }
        publish();
        long end = engine.clock().nanos();
        dueNanos = end + (end - start) * (samples < ENOUGH_READS ? IDLE_PER_BUSY_AT_FIRST : IDLE_PER_BUSY);
        resume();
    }

    private void count(long now) {
        long newHits = total(CacheCounters.HITS) - lastHits;
        long newReads = newHits + total(CacheCounters.MISSES) - lastMisses;
        lastHits += newHits;
        lastMisses += newReads - newHits;
        double recorded = threshold == 0 && now > lastNanos
                ? Math.max(0, (double) (pausedAt - lastNanos) / (now - lastNanos))
                : 1;
        double kept = Math.pow(0.5, (now - lastNanos) / HALF_LIFE_NANOS);
        hits = hits * kept + newHits;
        reads = reads * kept + newReads;
        recordedReads = recordedReads * kept + newReads * recorded;
        sampledMisses *= kept;
        sampledMicros *= kept;
        double allMicros = totalMicros();
        micros = micros * kept + allMicros - lastMicros;
        lastMicros = allMicros;
        simulations.forEach(simulation -> simulation.fade(kept));
    }

    private void replay(TrafficBuffer.Event event) {
        if (event.kind() == TrafficBuffer.Kind.HIT || event.kind() == TrafficBuffer.Kind.MISS) {
            samples++;
            sampledMisses += event.kind() == TrafficBuffer.Kind.MISS ? 1 << halvings : 0;
        } else if (event.kind() == TrafficBuffer.Kind.INSERT) {
            sampledMicros += MissCost.micros(event.cost()) * (1 << halvings);
        }
        for (SimulatedKeyspace simulation : simulations) {
            simulation.apply(event);
        }
    }

    private void rebuild() {
        simulations.replaceAll(old -> {
            SimulatedKeyspace smaller = new SimulatedKeyspace(engine, old.factor(), 1.0 / (1 << halvings), settings);
            smaller.inherit(old, id -> place(id) < 1 << (MOST_HALVINGS - halvings));
            return smaller;
        });
    }

    private void publish() {
        Map<Double, Double> ratios = new TreeMap<>();
        Map<Double, Double> times = new TreeMap<>();
        if (samples >= ENOUGH_READS && recordedReads > 0) {
            ratios.put(1.0, hits / reads);
            times.put(1.0, micros / reads);
            for (SimulatedKeyspace simulation : simulations) {
                double saved = (sampledMisses - simulation.misses()) / recordedReads;
                ratios.put(simulation.factor(), Math.max(0, Math.min(1, hits / reads + saved)));
                double savedMicros = (sampledMicros - simulation.micros()) / recordedReads;
                times.put(simulation.factor(), Math.max(0, micros / reads - savedMicros));
            }
        }
        estimate = new Estimate(samples, Collections.unmodifiableMap(ratios), times);
    }

    private void resume() {
        lastNanos = engine.clock().nanos();
        threshold = simulations.isEmpty() ? 0 : 1 << (MOST_HALVINGS - halvings);
    }

    private void forget() {
        hits = 0;
        reads = 0;
        recordedReads = 0;
        sampledMisses = 0;
        sampledMicros = 0;
        micros = 0;
        samples = 0;
        simulations.forEach(simulation -> simulation.fade(0));
    }

    private long total(int kind) {
        return engine.stores().stream().mapToLong(store -> store.total(kind)).sum();
    }

    private double totalMicros() {
        return engine.stores().stream()
                .mapToDouble(store -> store.costs().totalMicros())
                .sum();
    }
}
