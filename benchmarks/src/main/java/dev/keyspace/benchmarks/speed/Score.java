package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;

import java.util.List;
import java.util.stream.Stream;

/** Operations a second in each measured iteration, and the bytes that one allocates if that was measured. */
record Score(List<Double> samples, double bytes) {
    static final Score NONE = new Score(List.of(), Double.NaN);

    static double mean(List<Double> numbers) {
        return numbers.stream().mapToDouble(each -> each).average().orElse(Double.NaN);
    }

    double mean() {
        return mean(samples);
    }

    /** The standard error, as a share of the mean. */
    private double error() {
        double mean = mean();
        return Math.sqrt(mean(samples.stream()
                                .map(each -> (each - mean) * (each - mean))
                                .toList())
                        / (samples.size() - 1))
                / mean;
    }

    Score and(Score later) {
        return new Score(Stream.concat(samples.stream(), later.samples.stream()).toList(), later.bytes);
    }

    String nanos() {
        return number(1e9 / mean(), 0);
    }

    /** This score as a multiple of another, plus or minus two standard errors. */
    String over(Score other) {
        double ratio = mean() / other.mean();
        return Double.isNaN(ratio)
                ? ""
                : number(ratio, 2) + " ± " + number(2 * ratio * Math.hypot(error(), other.error()), 2);
    }
}
