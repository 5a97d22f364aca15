package dev.keyspace;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** Catches what core logs. */
public final class Logs {
    private Logs() {}

    public static List<String> during(Callable<?> action) {
        java.util.logging.Logger logger = java.util.logging.Logger.getLogger("dev.keyspace");
        List<String> lines = new ArrayList<>();
        logger.setFilter(line -> !lines.add(line.getMessage()));
        try {
            action.call();
            return lines;
        } catch (Exception e) {
            throw new AssertionError(e);
        } finally {
            logger.setFilter(null);
        }
    }
}
