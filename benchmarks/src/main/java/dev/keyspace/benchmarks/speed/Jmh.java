package dev.keyspace.benchmarks.speed;

import java.util.regex.Pattern;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs one benchmark with one set of parameters. */
record Jmh(int forks, int iterationMillis) {
    private static final int WARMUPS = 4;
    private static final int ITERATIONS = 4;

    /** {@code parameters} alternates names and values. */
    Score run(Class<?> type, String method, int threads, Object... parameters) {
        ChainedOptionsBuilder options = new OptionsBuilder()
                .include(Pattern.quote(type.getName() + "." + method) + "$")
                .forks(forks)
                .threads(threads)
                .warmupIterations(WARMUPS)
                .warmupTime(TimeValue.milliseconds(iterationMillis))
                .measurementIterations(ITERATIONS)
                .measurementTime(TimeValue.milliseconds(iterationMillis))
                .jvmArgs("-Xms2g", "-Xmx3g", "-Xmn512m", "-XX:+UseG1GC", "-XX:+UseTransparentHugePages")
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
        for (int i = 0; i < parameters.length; i += 2) {
            options.param(parameters[i].toString(), parameters[i + 1].toString());
        }
        try {
            var statistics =
                    new Runner(options.build()).runSingle().getPrimaryResult().getStatistics();
            return new Score(
                    statistics.getMean(), statistics.getStandardDeviation() / Math.sqrt((double) statistics.getN()));
        } catch (RunnerException e) {
            throw new IllegalStateException(type.getSimpleName() + "." + method + " failed", e);
        }
    }
}
