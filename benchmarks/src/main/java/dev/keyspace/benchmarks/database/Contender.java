package dev.keyspace.benchmarks.database;

import dev.keyspace.benchmarks.database.Query.Call;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The shop in a Spring context with one set-up of caches, and the time that each measured call spent in its method. */
final class Contender implements AutoCloseable {
    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private final Shop shop;
    private final List<Call> calls;
    private final long[] nanos;

    Contender(JdbcClient database, List<Call> calls, Consumer<AnnotationConfigApplicationContext> caching) {
        caching.accept(context);
        context.registerBean(Shop.class, () -> new Shop(database));
        context.refresh();
        this.shop = context.getBean(Shop.class);
        this.calls = calls;
        this.nanos = new long[calls.size()];
    }

    Shop shop() {
        return shop;
    }

    <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    /** Makes the calls in this range of indexes. */
    void measure(int from, int to) {
        for (int i = from; i < to; i++) {
            long before = shop.nanosInMethods();
            calls.get(i).invoke(shop);
            nanos[i] = shop.nanosInMethods() - before;
        }
    }

    boolean hit(int index) {
        return nanos[index] == 0;
    }

    /** The time in methods of the calls with these indexes. */
    double seconds(IntPredicate indexes) {
        return IntStream.range(0, nanos.length)
                        .filter(indexes)
                        .mapToLong(i -> nanos[i])
                        .sum()
                / 1e9;
    }

    double seconds() {
        return seconds(i -> true);
    }

    @Override
    public void close() {
        context.close();
    }
}
