package dev.keyspace.benchmarks.speed;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.springframework.cache.Cache;

/** Far more threads than processors, all putting new keys into one cache of 1,000 entries. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Crowd {
    private static final int PUTS = 200_000;

    @Param("KEYSPACE")
    Peer peer;

    /** Virtual threads need Java 21. */
    @Param("false")
    boolean virtual;

    private final AtomicInteger next = new AtomicInteger();
    private ExecutorService threads;
    private List<Callable<Object>> tasks;

    @Setup
    public void start() throws ReflectiveOperationException, InterruptedException, ExecutionException {
        Cache cache = peer.create(new Peer.Shape(1_000, Duration.ZERO, false, KeyType.LONG.key(0), true));
        int count = virtual ? 10_000 : 200;
        threads = virtual
                ? (ExecutorService) Executors.class
                        .getMethod("newVirtualThreadPerTaskExecutor")
                        .invoke(null)
                : Executors.newFixedThreadPool(count);
        tasks = Collections.nCopies(count, Executors.callable(() -> {
            int first = next.getAndAdd(PUTS / count);
            for (int i = 0; i < PUTS / count; i++) {
                cache.put(KeyType.LONG.key((first + i) & Integer.MAX_VALUE), true);
            }
        }));
        // The crowd leaves the compiler next to no time, so the code is first made hot by one task at a time.
        for (int i = 0; i < 10 * count; i++) {
            threads.submit(tasks.get(0)).get();
        }
    }

    @Benchmark
    @OperationsPerInvocation(PUTS)
    public void put() throws InterruptedException {
        threads.invokeAll(tasks);
    }

    @TearDown
    public void stop() {
        threads.shutdownNow();
    }
}
