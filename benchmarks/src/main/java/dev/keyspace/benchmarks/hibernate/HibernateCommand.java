package dev.keyspace.benchmarks.hibernate;

import static dev.keyspace.benchmarks.report.Report.number;

import dev.keyspace.benchmarks.replay.Zipf;
import dev.keyspace.benchmarks.report.Report;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.function.ToLongFunction;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Compares Keyspace with Ehcache behind Hibernate: the time of a cached find, and the statements that remain at equal heap. */
@Command(
        name = "hibernate",
        mixinStandardHelpOptions = true,
        showDefaultValues = true,
        description = "Measures Hibernate's second-level cache on H2.")
public final class HibernateCommand implements Callable<Integer> {
    private static final String NO_DEAD_OBJECTS = "-XX:MarkSweepDeadRatio=0";
    private static final int ROUNDS = 21;
    private static final int FINDS_IN_A_ROUND = 100_000;
    private static final int CACHED_ROWS = 5_000;
    private static final int FINDS = 200_000;

    @Option(names = "--speed-only", description = "Leaves out the counts of statements.")
    boolean speedOnly;

    @Option(names = "--out", description = "The folder for the tables.")
    Path out = Path.of("target", "benchmarks");

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (!ManagementFactory.getRuntimeMXBean().getInputArguments().contains(NO_DEAD_OBJECTS)) {
            return fork();
        }
        Logger.getLogger("").setLevel(Level.WARNING);
        Report report = new Report(out.resolve("hibernate.md"));
        try (SingleConnectionDataSource database = new SingleConnectionDataSource("jdbc:h2:mem:", true)) {
            createTables(new JdbcTemplate(database));
            compareSpeed(database, report);
            if (!speedOnly) {
                compareStatements(database, report);
            }
        }
        return 0;
    }

    /** Runs this command in a JVM whose heap can be measured exactly. */
    private int fork() throws IOException, InterruptedException {
        return new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xms512m",
                        "-Xmx512m",
                        "-XX:+UseSerialGC",
                        NO_DEAD_OBJECTS,
                        "-Dh2.objectCache=false",
                        "-cp",
                        System.getProperty("java.class.path"),
                        "dev.keyspace.benchmarks.Benchmarks",
                        "hibernate",
                        "--speed-only=" + speedOnly,
                        "--out=" + out)
                .inheritIO()
                .start()
                .waitFor();
    }

    /** The views compute their texts, since H2 would share stored ones with the cache and hide them from its heap. */
    private static void createTables(JdbcTemplate sql) {
        sql.execute("create table ids (id bigint primary key) as select x from system_range(1, 50000)");
        for (Table table : Table.values()) {
            sql.execute("create view %s as select id, mod(id, 100) stock, rpad(id, %d, '.') text from ids"
                    .formatted(table, table.textLength));
        }
    }

    private static void compareSpeed(DataSource database, Report report) {
        try (Shop keyspace = Shop.onKeyspace(database, 16 << 20);
                Shop ehcache = Shop.onEhcache(database, table -> table.rows)) {
            double[] ours = new double[ROUNDS];
            double[] theirs = new double[ROUNDS];
            for (int round = 0; round < 2 * ROUNDS; round++) {
                // The second half overwrites the first, which is the warm-up.
                ours[round % ROUNDS] = nanosPerFind(keyspace);
                theirs[round % ROUNDS] = nanosPerFind(ehcache);
            }
            if (Math.max(keyspace.statements(), ehcache.statements()) > 2 * CACHED_ROWS) {
                throw new IllegalStateException("The finds were not answered from the caches");
            }
            report.table("A cached find in a new session, in nanoseconds", List.of("Keyspace", "Ehcache"));
            report.row(List.of(number(median(ours), 0), number(median(theirs), 0)));
        }
    }

    private static double nanosPerFind(Shop shop) {
        Random random = new Random(1);
        long start = System.nanoTime();
        for (int i = 0; i < FINDS_IN_A_ROUND; i++) {
            shop.find(Table.PRODUCT, 1 + random.nextInt(CACHED_ROWS));
        }
        return (System.nanoTime() - start) / (double) FINDS_IN_A_ROUND;
    }

    private static double median(double[] values) {
        return Arrays.stream(values).sorted().toArray()[values.length / 2];
    }

    private static void compareStatements(DataSource database, Report report) {
        Map<Table, Double> entryBytes = ehcacheEntryBytes(database);
        report.table(
                "Statements for 1,000 finds, and the heap that was measured",
                List.of("maxmemory", "Keyspace", "Ehcache, equal counts", "Ehcache, Keyspace's proportions"));
        for (int megabytes : List.of(2, 4, 8)) {
            List<String> row = new ArrayList<>(List.of(megabytes + " MB"));
            Map<Table, Long> kept = new EnumMap<>(Table.class);
            long heap = (long) megabytes << 20;
            try (Shop shop = Shop.onKeyspace(database, heap)) {
                double statements = statementsPerThousand(shop);
                Stream.of(Table.values()).forEach(table -> kept.put(table, shop.entries(table)));
                row.add(cell(statements, shop.clear()));
            }
            for (ToLongFunction<Table> split :
                    List.<ToLongFunction<Table>>of(table -> 1, table -> kept.getOrDefault(table, 0L))) {
                double scale = heap
                        / entryBytes.entrySet().stream()
                                .mapToDouble(each -> each.getValue() * split.applyAsLong(each.getKey()))
                                .sum();
                try (Shop shop =
                        Shop.onEhcache(database, table -> Math.max(1, Math.round(scale * split.applyAsLong(table))))) {
                    row.add(cell(statementsPerThousand(shop), shop.clear()));
                }
            }
            report.row(row);
        }
    }

    private static Map<Table, Double> ehcacheEntryBytes(DataSource database) {
        Map<Table, Double> bytes = new EnumMap<>(Table.class);
        try (Shop shop = Shop.onEhcache(database, table -> table.rows)) {
            for (Table table : Table.values()) {
                for (long id = 1; id <= table.rows; id++) {
                    shop.find(table, id);
                }
                bytes.put(table, shop.clear() / (double) table.rows);
            }
        }
        return bytes;
    }

    /** Each table gets a third of the finds. As many finds again come first, to warm the cache up. */
    private static double statementsPerThousand(Shop shop) {
        Random random = new Random(1);
        Table[] tables = Table.values();
        List<Zipf> ids =
                Stream.of(tables).map(table -> new Zipf(table.rows, 0.9)).toList();
        long warmUp = 0;
        for (int i = -FINDS; i < FINDS; i++) {
            if (i == 0) {
                warmUp = shop.statements();
            }
            int table = random.nextInt(tables.length);
            shop.find(tables[table], 1 + ids.get(table).next(random));
        }
        return (shop.statements() - warmUp) * 1_000.0 / FINDS;
    }

    private static String cell(double statements, long heap) {
        return number(statements, 0) + " (" + number(heap / (double) (1 << 20), 1) + " MB)";
    }
}
