package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;

import dev.keyspace.benchmarks.report.BarChart;
import dev.keyspace.benchmarks.report.Report;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the speed and memory suite, and prints each figure as a ratio against peers of the same run. */
@Command(name = "speed", mixinStandardHelpOptions = true, description = "Measures speed, footprint and latency.")
public final class SpeedCommand implements Callable<Integer> {
    @Option(names = "--short", description = "One fork, Long keys, and no growth to ten million entries.")
    boolean brief;

    @Option(
            names = "--only",
            split = ",",
            description = "Some of: throughput, pairs, growth, footprint, tails, storage, shared.")
    List<String> only = new ArrayList<>();

    @Option(names = "--out", description = "The folder for the tables and the chart.")
    Path out = Path.of("target", "benchmarks");

    private record Workload(String name, Class<?> type, String method, boolean writes, List<Object> parameters) {}

    private static final List<Workload> WORKLOADS = List.of(
            new Workload("Reads", Hits.class, "read", false, List.of()),
            new Workload("Reads with a TTL", Hits.class, "read", false, List.of("ttlMinutes", 60)),
            new Workload("25% overwrites", Hits.class, "readWrite", true, List.of()),
            new Workload("Evicting", Churn.class, "getOrPut", true, List.of()),
            new Workload("Evicting DTOs", Churn.class, "getOrPut", true, List.of("orders", true)));

    /** Pairs of entries and caches. */
    static int[][] growthShapes() {
        return new int[][] {{100_000, 1}, {1_000_000, 1}, {10_000_000, 1}, {1_000_000, 1_000}};
    }

    static String describe(int[] shape) {
        return number(shape[0], 0) + (shape[1] == 1 ? "" : " in " + number(shape[1], 0) + " caches");
    }

    @Override
    public Integer call() throws Exception {
        Report report = new Report(out.resolve("speed.md"));
        Jmh jmh = new Jmh(brief ? 1 : 2, 300);
        Map<String, Callable<?>> parts = new LinkedHashMap<>();
        parts.put("throughput", () -> throughput(jmh, report));
        parts.put("pairs", Executors.callable(() -> Pairs.run(jmh, report)));
        parts.put("growth", Executors.callable(() -> growth(jmh, report)));
        parts.put("footprint", () -> {
            report.table(
                    "Overhead in bytes an entry",
                    List.of("Entries", "Keyspace, LRU", "Keyspace", "Caffeine", "cache2k", "Map"));
            return fork(report, Footprint.class, "-Xmx3g", "-XX:+UseSerialGC", "-XX:MarkSweepDeadRatio=0");
        });
        parts.put("tails", () -> {
            report.table(
                    "Latency in microseconds",
                    List.of("While", "Cache", "get p99.9", "get max", "put p99.9", "put max", "Took, ms"));
            return fork(report, Tails.class, "-Xms3g", "-Xmx3g", "-Xmn2g", "-XX:+UseParallelGC", "-XX:+AlwaysPreTouch");
        });
        parts.put("storage", () -> Copies.report(report));
        parts.put("shared", () -> TwoNodes.report(report));
        if (!parts.keySet().containsAll(only)) {
            throw new IOException("--only takes some of " + parts.keySet());
        }
        for (Map.Entry<String, Callable<?>> part : parts.entrySet()) {
            if (only.isEmpty() || only.contains(part.getKey())) {
                part.getValue().call();
            }
        }
        return 0;
    }

    private BarChart throughput(Jmh jmh, Report report) throws IOException {
        report.table(
                "Keyspace's throughput as a multiple of each peer's",
                List.of("Workload", "Keys", "Threads", "Million/s", "Caffeine", "cache2k", "Ehcache", "Map"));
        BarChart chart = new BarChart();
        for (Workload workload : WORKLOADS) {
            for (KeyType keys : KeyType.values()) {
                boolean main = keys == KeyType.LONG;
                if (main || !(brief || workload.parameters.contains("orders"))) {
                    for (int threads : main && !brief ? List.of(1, 2, 8) : List.of(1, 2)) {
                        row(jmh, report, chart, workload, keys, threads);
                    }
                }
            }
        }
        chart.write(
                out.resolve("speed.png"),
                "Throughput through Spring's Cache: 2 threads, Long keys",
                "million operations a second");
        return chart;
    }

    private static void row(Jmh jmh, Report report, BarChart chart, Workload workload, KeyType keys, int threads) {
        Function<Peer, Score> score = peer -> jmh.run(
                workload.type,
                workload.method,
                threads,
                Stream.concat(workload.parameters.stream(), Stream.of("peer", peer, "keys", keys))
                        .toArray());
        boolean allPeers = keys == KeyType.LONG && threads <= 2;
        Score ours = score.apply(Peer.KEYSPACE);
        Score caffeine = score.apply(Peer.CAFFEINE).best(score.apply(Peer.CAFFEINE_INLINE));
        Score cache2k = allPeers || !workload.writes ? score.apply(Peer.CACHE2K) : Score.NONE;
        Score ehcache = allPeers ? score.apply(Peer.EHCACHE) : Score.NONE;
        Score map = allPeers && workload.type == Hits.class && workload.parameters.isEmpty()
                ? score.apply(Peer.MAP)
                : Score.NONE;
        String keyName = keys == KeyType.SIMPLE_KEY ? "SimpleKey" : keys == KeyType.LONG ? "Long" : "String";
        report.row(List.of(
                workload.name,
                keyName,
                String.valueOf(threads),
                ours.millions(),
                ours.over(caffeine),
                ours.over(cache2k),
                ours.over(ehcache),
                ours.over(map)));
        if (allPeers && threads == 2) {
            Map<String, Double> bars = new LinkedHashMap<>();
            bars.put("Keyspace", ours.mean() / 1e6);
            bars.put("Caffeine", caffeine.mean() / 1e6);
            bars.put("cache2k", cache2k.mean() / 1e6);
            bars.put("Ehcache", ehcache.mean() / 1e6);
            chart.add(workload.name, bars);
        }
    }

    private void growth(Jmh jmh, Report report) {
        report.table(
                "Nanoseconds an operation, 25% overwrites", List.of("Entries", "Keyspace", "Map", "Keyspace over Map"));
        for (int[] shape : growthShapes()) {
            if (!brief || shape[0] <= 1_000_000) {
                Score ours = jmh.run(
                        Growth.class, "readWrite", 1, "peer", Peer.KEYSPACE, "entries", shape[0], "caches", shape[1]);
                Score map = jmh.run(
                        Growth.class, "readWrite", 1, "peer", Peer.MAP, "entries", shape[0], "caches", shape[1]);
                report.row(List.of(describe(shape), ours.nanos(), map.nanos(), map.over(ours)));
            }
        }
    }

    /** Runs a class that prints table rows with bars between the cells. */
    private static int fork(Report report, Class<?> main, String... flags) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        command.addAll(List.of(flags));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        Process process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try (BufferedReader output = process.inputReader()) {
            output.lines().forEach(line -> report.row(List.of(line.split("\\|", -1))));
        }
        if (process.waitFor() != 0) {
            throw new IOException(main.getSimpleName() + " failed");
        }
        return 0;
    }
}
