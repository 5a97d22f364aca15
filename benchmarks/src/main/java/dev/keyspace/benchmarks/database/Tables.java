package dev.keyspace.benchmarks.database;

import static dev.keyspace.benchmarks.report.Report.number;
import static java.util.Objects.requireNonNull;

import dev.keyspace.benchmarks.database.Comparison.Budget;
import dev.keyspace.benchmarks.database.Query.Call;
import dev.keyspace.benchmarks.database.Recording.Result;
import dev.keyspace.benchmarks.report.Report;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Prints what a comparison has measured. */
record Tables(Report report, Comparison comparison, List<Budget> budgets) {
    /** The parts of a run between which a ratio's error is estimated. */
    private static final int PARTS = 20;

    void print() {
        workload();
        ratios();
        timeSaved();
        budgets.forEach(this::byCache);
    }

    private void workload() {
        report.table(
                "The cached methods",
                List.of("Cache", "Calls, %", "Distinct keys", "Mean bytes", "Mean ms of a key", "Uncached, s"));
        List<Call> calls = comparison.measured();
        for (Query query : Query.ALL) {
            List<Result> results = comparison.recording().results().keySet().stream()
                    .filter(call -> call.query() == query)
                    .map(comparison.recording()::result)
                    .toList();
            report.row(List.of(
                    query.cache(),
                    number(
                            100.0
                                    * IntStream.range(0, calls.size())
                                            .filter(callsOf(query))
                                            .count()
                                    / calls.size(),
                            0),
                    number(results.size(), 0),
                    number(results.stream().mapToDouble(Result::bytes).sum() / results.size(), 0),
                    number(results.stream().mapToDouble(Result::nanos).sum() / results.size() / 1e6, 2),
                    number(comparison.uncached().seconds(callsOf(query)), 2)));
        }
    }

    private void ratios() {
        report.table(
                "Keyspace's time in methods as a multiple of Caffeine's",
                List.of(
                        "Budget",
                        "Keyspace, s",
                        "Of that in first calls",
                        "One weighed cache",
                        "Split evenly",
                        "Best split"));
        for (Budget budget : budgets) {
            report.row(List.of(
                    name(budget),
                    number(budget.keyspace().seconds(), 2),
                    number(budget.keyspace().seconds(comparison.firstCalls()), 2),
                    ratio(budget.keyspace(), budget.oneCache()),
                    ratio(budget.keyspace(), budget.evenSplit()),
                    ratio(budget.keyspace(), budget.bestSplit())));
        }
    }

    /** The ratio of two contenders' times, with two standard errors. */
    private String ratio(Contender ours, Contender theirs) {
        double ratio = ours.seconds() / theirs.seconds();
        long calls = comparison.measured().size();
        double squares = IntStream.range(0, PARTS)
                .<IntPredicate>mapToObj(part -> i -> (long) i * PARTS / calls == part)
                .mapToDouble(part -> Math.pow(ours.seconds(part) - ratio * theirs.seconds(part), 2))
                .sum();
        double error = Math.sqrt(squares * PARTS / (PARTS - 1)) / theirs.seconds();
        return number(ratio, 2) + " ± " + number(2 * error, 2);
    }

    private void timeSaved() {
        report.table(
                "The time saved, as reported and in truth",
                List.of("Budget", "keyspace.time.saved, s", "The same hits uncached, s", "Ratio"));
        for (Budget budget : budgets) {
            double reported =
                    Query.ALL.stream().mapToDouble(budget::secondsSaved).sum();
            double truth = comparison.uncached().seconds(budget.keyspace()::hit);
            report.row(List.of(name(budget), number(reported, 1), number(truth, 1), number(reported / truth, 2)));
        }
    }

    private void byCache(Budget budget) {
        report.table(
                "Seconds in each method with " + name(budget),
                List.of(
                        "Cache",
                        "Keyspace",
                        "One weighed cache",
                        "Split evenly",
                        "Best split",
                        "Its share of the bytes, %",
                        "Time saved, reported over true"));
        for (Query query : Query.ALL) {
            IntPredicate calls = callsOf(query);
            double truth = comparison.uncached().seconds(calls.and(budget.keyspace()::hit));
            report.row(List.of(
                    query.cache(),
                    number(budget.keyspace().seconds(calls), 2),
                    number(budget.oneCache().seconds(calls), 2),
                    number(budget.evenSplit().seconds(calls), 2),
                    number(budget.bestSplit().seconds(calls), 2),
                    number(100.0 * requireNonNull(budget.bestBytes().get(query)) / budget.bytes(), 0),
                    number(budget.secondsSaved(query) / truth, 2)));
        }
    }

    private IntPredicate callsOf(Query query) {
        return i -> comparison.measured().get(i).query() == query;
    }

    private String name(Budget budget) {
        return "%s MB (%s%%)"
                .formatted(
                        number(budget.bytes() / 1e6, 1),
                        number(100.0 * budget.bytes() / comparison.recording().totalBytes(), 0));
    }
}
