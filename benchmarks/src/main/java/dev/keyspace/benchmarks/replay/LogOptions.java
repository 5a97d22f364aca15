package dev.keyspace.benchmarks.replay;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that settle what a table of requests leaves open. */
final class LogOptions {
    @Option(
            names = "--columns",
            split = ",",
            paramLabel = "<column>",
            description = "What each column holds, from the left: ${COMPLETION-CANDIDATES}.")
    List<Column> columns = new ArrayList<>();

    @Option(names = "--separator", description = "What stands between columns: ${COMPLETION-CANDIDATES}.")
    @Nullable
    Separator separator;

    @Option(names = "--decimal", description = "The decimal mark of sizes and costs: ${COMPLETION-CANDIDATES}.")
    @Nullable
    DecimalMark decimal;
}
