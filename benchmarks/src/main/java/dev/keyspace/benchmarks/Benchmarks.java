package dev.keyspace.benchmarks;

import dev.keyspace.benchmarks.database.DatabaseCommand;
import dev.keyspace.benchmarks.hibernate.HibernateCommand;
import dev.keyspace.benchmarks.replay.ReplayCommand;
import dev.keyspace.benchmarks.speed.SpeedCommand;
import java.io.IOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Measures Keyspace beside its peers. */
@Command(
        name = "benchmarks",
        mixinStandardHelpOptions = true,
        subcommands = {DatabaseCommand.class, HibernateCommand.class, SpeedCommand.class, ReplayCommand.class})
public final class Benchmarks {
    private Benchmarks() {}

    public static void main(String[] arguments) {
        System.setProperty("java.awt.headless", "true");
        System.exit(commandLine().execute(arguments));
    }

    static CommandLine commandLine() {
        return new CommandLine(new Benchmarks()).setExecutionExceptionHandler((failure, command, parsed) -> {
            if (!(failure instanceof IOException)) {
                throw failure;
            }
            command.getErr().println(failure.getMessage());
            return 1;
        });
    }
}
