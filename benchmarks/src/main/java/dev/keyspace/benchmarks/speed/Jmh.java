package dev.keyspace.benchmarks.speed;

import java.nio.file.Path;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs one benchmark with one set of parameters in a fresh JVM, and warms it up for longer if it is still getting faster. */
record Jmh(int warmUpSeconds, int threads, @Nullable Path java) {
    private static final int ITERATIONS = 6;
    private static final int ITERATION_MILLIS = 300;
    private static final int LONGEST_WARM_UP_SECONDS = 24;
    private static final double STEADY = 1.25;

    /** The compiler competes with the benchmark's threads for the processors, so more of them need longer. */
    static Jmh withThreads(int threads) {
        return new Jmh(3 * threads, threads, null);
    }

    /** {@code parameters} alternates names and values. */
    Score run(Class<?> type, String method, Object... parameters) {
        for (int seconds = warmUpSeconds; ; seconds *= 2) {
            Score score = runOnce(seconds, type, method, parameters);
            double first = Score.mean(score.samples().subList(0, ITERATIONS / 2));
            double last = Score.mean(score.samples().subList(ITERATIONS / 2, ITERATIONS));
            if (last < STEADY * first || 2 * seconds > LONGEST_WARM_UP_SECONDS) {
                return score;
            }
        }
    }

    private Score runOnce(int seconds, Class<?> type, String method, Object... parameters) {
        ChainedOptionsBuilder options = new OptionsBuilder()
                .include(Pattern.quote(type.getName() + "." + method) + "$")
                .forks(1)
                .threads(threads)
                .warmupIterations(2 * seconds)
                .warmupTime(TimeValue.milliseconds(500))
                .measurementIterations(ITERATIONS)
                .measurementTime(TimeValue.milliseconds(ITERATION_MILLIS))
                .jvmArgs(
                        "-Xms1g",
                        "-Xmx1g",
                        "-Xmn256m",
                        "-XX:+UseG1GC",
                        "-XX:+UseTransparentHugePages",
                        "-XX:+AlwaysPreTouch")
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
        if (java != null) {
            options.jvm(java.toString());
        }
        if (type == Proxied.class) {
            options.addProfiler("gc");
        }
        for (int i = 0; i < parameters.length; i += 2) {
            options.param(parameters[i].toString(), parameters[i + 1].toString());
        }
        try {
            var result = new Runner(options.build()).runSingle();
            var allocated = result.getSecondaryResults().get("gc.alloc.rate.norm");
            return new Score(
                    result.getBenchmarkResults().stream()
                            .flatMap(fork -> fork.getIterationResults().stream())
                            .map(iteration -> iteration.getPrimaryResult().getScore())
                            .toList(),
                    allocated == null ? Double.NaN : allocated.getScore());
        } catch (RunnerException e) {
            throw new IllegalStateException(type.getSimpleName() + "." + method + " failed", e);
        }
    }
}
