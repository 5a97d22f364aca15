package dev.keyspace.benchmarks.speed;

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
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the speed and memory suite, and prints each figure as a ratio against peers of the same run. */
@Command(name = "speed", mixinStandardHelpOptions = true, description = "Measures speed, footprint and latency.")
public final class SpeedCommand implements Callable<Integer> {
    @Option(
            names = "--short",
            description = "Throughput and whole calls only, in one round and without a million entries.")
    boolean brief;

    @Option(
            names = "--only",
            split = ",",
            description = "Some of: throughput, calls, misses, pairs, footprint, tails, storage, shared.")
    List<String> only = new ArrayList<>();

    @Option(
            names = "--java21",
            description = "A java of version 21 or later for the virtual threads, if this one is older.")
    @Nullable
    Path java21;

    @Option(names = "--out", description = "The folder for the tables.")
    Path out = Path.of("target", "benchmarks");

    @Override
    public Integer call() throws Exception {
        Report report = new Report(out.resolve("speed.md"));
        Map<String, Callable<?>> parts = new LinkedHashMap<>();
        parts.put("throughput", Executors.callable(() -> new Throughput(brief, java21).run(report)));
        parts.put("calls", Executors.callable(() -> Pairs.calls(report)));
        parts.put("misses", Executors.callable(() -> Pairs.misses(report)));
        parts.put("pairs", Executors.callable(() -> Pairs.run(report)));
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
            List<String> chosen = only.isEmpty() && brief ? List.of("throughput", "calls", "misses") : only;
            if (chosen.isEmpty() || chosen.contains(part.getKey())) {
                part.getValue().call();
            }
        }
        return 0;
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
