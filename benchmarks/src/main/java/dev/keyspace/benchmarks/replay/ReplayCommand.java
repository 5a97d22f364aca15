package dev.keyspace.benchmarks.replay;

import static dev.keyspace.benchmarks.report.Report.number;

import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.benchmarks.report.BarChart;
import dev.keyspace.benchmarks.report.Report;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Prints hit ratios, and the time in misses if these have costs, by trace, capacity and policy. */
@Command(
        name = "replay",
        mixinStandardHelpOptions = true,
        description = "Compares hit ratios and time in misses on access traces.")
public final class ReplayCommand implements Callable<Integer> {
    private static final int MIX_REQUESTS = 1_200_000;
    private static final EvictionPolicy DEFAULT = KeyspaceSettings.defaults().policy();

    /** Held so that its level lasts. Refusals are expected here, under noeviction and for oversized objects. */
    private final java.util.logging.Logger engineLog = java.util.logging.Logger.getLogger("dev.keyspace");

    @Parameters(
            description =
                    "Spring TRACE logs, CSV files, traces or folders of them; synthetic workloads if there are none.")
    List<Path> paths = new ArrayList<>();

    @Option(names = "--capacity", split = ",", description = "Entries, or bytes for a trace with sizes.")
    List<Long> capacities = new ArrayList<>();

    @Mixin
    LogOptions logOptions = new LogOptions();

    @Option(names = "--volatile", description = "Also runs the volatile policies, with one TTL on every entry.")
    boolean withVolatile;

    @Option(names = "--advisor", description = "Also compares the advisor's estimates with real replays.")
    boolean withAdvisor;

    @Option(
            names = "--lives",
            paramLabel = "<random ones>",
            description = "Runs only the simulated lives of applications, and searches so many more for the worst.")
    int randomLives = -1;

    @Option(names = "--out", description = "The folder for the table and the chart.")
    Path out = Path.of("target", "benchmarks");

    @Override
    public Integer call() throws IOException {
        if (capacities.stream().anyMatch(capacity -> capacity < 1)) {
            throw new IOException("A capacity must be 1 or more");
        }
        engineLog.setLevel(java.util.logging.Level.SEVERE);
        if (randomLives >= 0) {
            lives(new Report(out.resolve("lives.md")));
            return 0;
        }
        List<Trace> traces = new ArrayList<>(paths.isEmpty() ? Synthetic.all() : List.of());
        for (Path path : paths) {
            for (Path file : TraceFiles.list(path)) {
                System.err.println("Reading " + file);
                List<String> notes = new ArrayList<>();
                traces.add(TraceFiles.read(file, logOptions, notes));
                notes.forEach(note -> System.err.println("  " + note));
            }
        }
        traces.replaceAll(this::resized);
        Report report = new Report(out.resolve("hit-ratio.md"));
        try {
            policies(traces, report);
            groups(traces, report);
            times(
                    paths.isEmpty()
                            ? new CostMixes(MIX_REQUESTS)
                                    .all().values().stream().map(Supplier::get).map(this::resized)
                            : traces.stream().filter(Trace::hasCosts),
                    report);
            if (withAdvisor) {
                advisor(traces, report);
            }
        } catch (IllegalArgumentException tooLarge) {
            throw new IOException(
                    "A capacity is too large for this heap; raise -Xmx. " + tooLarge.getMessage(), tooLarge);
        }
        return 0;
    }

    private void lives(Report report) {
        Map<String, Life> lives = Lives.all();
        Map<Integer, Double> misses = new HashMap<>();
        IntStream.range(0, randomLives)
                .forEach(seed -> misses.put(seed, Lives.random(seed).repeatedMisses(DEFAULT)));
        misses.entrySet().stream()
                .sorted(Map.Entry.<Integer, Double>comparingByValue().reversed())
                .limit(3)
                .forEach(worst -> lives.put(
                        "random life " + worst.getKey() + ", one of the worst", Lives.random(worst.getKey())));
        report.table(
                "Misses of keys that the watched cache has had, in percent",
                List.of("Life", DEFAULT.toString(), "allkeys-lru"));
        lives.forEach((name, life) -> report.row(List.of(
                name,
                number(life.repeatedMisses(DEFAULT), 1),
                number(life.repeatedMisses(EvictionPolicy.ALLKEYS_LRU), 1))));
    }

    private Trace resized(Trace trace) {
        return capacities.isEmpty() ? trace : trace.withCapacities(capacities);
    }

    private static void times(Stream<Trace> traces, Report report) {
        Iterator<Trace> each = traces.iterator();
        if (each.hasNext()) {
            report.table(
                    "Time in misses after the first third of the requests, as a multiple of Caffeine's",
                    List.of("Trace", "Capacity", DEFAULT.toString(), "Exact GDSF", "allkeys-lru", "Caffeine, seconds"));
        }
        each.forEachRemaining(trace -> {
            for (long capacity : trace.capacities()) {
                Replay replay = new Replay(trace, capacity);
                double caffeine = replay.secondsInCaffeine();
                report.row(List.of(
                        trace.name(),
                        number((double) capacity, 0) + (trace.isSized() ? " B" : ""),
                        number(replay.secondsInMisses(DEFAULT) / caffeine, 2),
                        number(replay.secondsInGdsf() / caffeine, 2),
                        number(replay.secondsInMisses(EvictionPolicy.ALLKEYS_LRU) / caffeine, 2),
                        number(caffeine, 1)));
            }
        });
    }

    private void policies(List<Trace> traces, Report report) throws IOException {
        List<EvictionPolicy> others = Arrays.stream(EvictionPolicy.values())
                .filter(policy -> policy != DEFAULT && (withVolatile || !policy.isVolatile()))
                .toList();
        List<String> columns = new ArrayList<>(
                List.of("Trace", "Capacity", DEFAULT.toString(), "Caffeine", "Exact LRU", "Optimal", "Two threads"));
        others.forEach(policy -> columns.add(policy.toString()));
        report.table("Hit ratio in percent", columns);
        BarChart chart = new BarChart();
        for (Trace trace : traces) {
            System.err.printf(
                    "Trace %d of %d: %,d requests%n",
                    traces.indexOf(trace) + 1, traces.size(), trace.requests().length);
            for (long capacity : trace.capacities()) {
                Replay replay = new Replay(trace, capacity);
                Map<String, Double> bars = new LinkedHashMap<>();
                bars.put("Keyspace", replay.keyspace(DEFAULT, 1, false));
                bars.put("Caffeine", replay.run(replay.caffeine(false), 1));
                bars.put("Exact LRU", replay.exactLru());
                bars.put("Optimal", replay.optimal());
                List<String> row = new ArrayList<>(
                        List.of(trace.name(), number((double) capacity, 0) + (trace.isSized() ? " B" : "")));
                chart.add(String.join(" ", row), bars);
                bars.values().forEach(ratio -> row.add(number(ratio, 1)));
                row.add(number(withTwoThreads(replay, trace), 1));
                others.forEach(policy -> row.add(number(replay.keyspace(policy, 1, false), 1)));
                report.row(row);
            }
        }
        chart.write(out.resolve("hit-ratio.png"), "Hit ratio at equal capacity", "percent");
    }

    /** A short trace is over within one time slice, so a single run would mostly measure the scheduler. */
    private static double withTwoThreads(Replay replay, Trace trace) {
        int runs = trace.requests().length < 100_000 ? 15 : 1;
        return IntStream.range(0, runs)
                .mapToDouble(run -> replay.keyspace(DEFAULT, 2, false))
                .sorted()
                .toArray()[runs / 2];
    }

    private static void advisor(List<Trace> traces, Report report) {
        report.table(
                "The advisor's estimate less a real replay, in points",
                List.of("Trace", "Capacity", "1/4", "1/2", "2", "4"));
        for (Trace trace : traces) {
            for (long capacity : trace.capacities()) {
                List<String> row = new ArrayList<>(List.of(trace.name(), number((double) capacity, 0)));
                new Replay(trace, capacity).advisorErrors(DEFAULT).values().forEach(error -> row.add(number(error, 1)));
                report.row(row);
            }
        }
    }

    private static void groups(List<Trace> traces, Report report) {
        for (Trace trace :
                traces.stream().filter(each -> each.groups().length > 0).toList()) {
            report.table(
                    trace.name() + " with its caches kept apart",
                    List.of("Capacity", "Keyspace, one cache", "Keyspace, one budget", "Caffeine, split evenly"));
            for (long capacity : trace.capacities()) {
                Replay replay = new Replay(trace, capacity);
                report.row(List.of(
                        number((double) capacity, 0),
                        number(replay.keyspace(DEFAULT, 1, false), 1),
                        number(replay.keyspace(DEFAULT, 1, true), 1),
                        number(replay.run(replay.caffeine(true), 1), 1)));
            }
        }
    }
}
