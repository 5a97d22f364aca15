package dev.keyspace.benchmarks.database;

import dev.keyspace.benchmarks.database.Comparison.Budget;
import dev.keyspace.benchmarks.database.Query.Call;
import dev.keyspace.benchmarks.report.Report;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.ClassPathResource;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.jdbc.datasource.init.ResourceDatabasePopulator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Compares the time that a shop spends in its cached queries on Keyspace and on three set-ups of Caffeine. */
@Command(
        name = "database",
        mixinStandardHelpOptions = true,
        showDefaultValues = true,
        description = "Measures time in cached methods on a temporary PostgreSQL.")
public final class DatabaseCommand implements Callable<Integer> {
    /** The calls that warm the caches up, for each one that is measured. */
    private static final int WARM_UP_RATIO = 3;

    @Option(names = "--postgres", description = "The folder of initdb and pg_ctl, if they are not found.")
    @Nullable
    Path programs;

    @Option(names = "--calls", description = "The calls to measure, after three times as many to warm up.")
    int calls = 60_000;

    @Option(names = "--budgets", split = ",", description = "Percentages of the bytes of all distinct results.")
    List<Integer> percents = new ArrayList<>(List.of(5, 20, 50));

    @Option(names = "--seed", description = "The seed of the traffic.")
    long seed = 1;

    @Option(names = "--out", description = "The folder for the tables.")
    Path out = Path.of("target", "benchmarks");

    @Override
    public Integer call() throws IOException {
        if (calls < 1_000 || calls > 10_000_000 || percents.stream().anyMatch(percent -> percent < 1)) {
            throw new IOException("--calls takes 1000 to 10000000, and --budgets takes percentages from 1 up");
        }
        try (LoopbackPostgres server =
                        new LoopbackPostgres(programs == null ? LoopbackPostgres.findPrograms() : programs);
                SingleConnectionDataSource connection = server.start()) {
            new ResourceDatabasePopulator(new ClassPathResource("shop.sql", Shop.class)).execute(connection);
            compare(JdbcClient.create(connection));
        }
        return 0;
    }

    private void compare(JdbcClient database) throws IOException {
        Report report = new Report(out.resolve("database.md"));
        report.line("PostgreSQL "
                + database.sql("show server_version").query(String.class).single());
        Random random = new Random(seed);
        List<Call> traffic = Query.traffic((WARM_UP_RATIO + 1) * calls, random);
        try (Comparison comparison = new Comparison(database, traffic, WARM_UP_RATIO * calls)) {
            List<Budget> budgets = percents.stream().map(comparison::addBudget).toList();
            comparison.measure(random);
            new Tables(report, comparison, budgets).print();
        }
    }
}
