package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;

/** Operations a second, with the standard error of that mean over all measured iterations. */
record Score(double mean, double error) {
    static final Score NONE = new Score(Double.NaN, Double.NaN);

    Score best(Score other) {
        return other.mean > mean ? other : this;
    }

    String millions() {
        return number(mean / 1e6, mean < 1e6 ? 3 : 1);
    }

    String nanos() {
        return number(1e9 / mean, 1);
    }

    /** This score as a multiple of another, plus or minus two standard errors. */
    String over(Score other) {
        double ratio = mean / other.mean;
        double spread = 2 * ratio * Math.hypot(error / mean, other.error / other.mean);
        return Double.isNaN(ratio) ? "" : number(ratio, 2) + " ± " + number(spread, 2);
    }
}
