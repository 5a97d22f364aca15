package dev.keyspace.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.Sizer;
import dev.keyspace.TestAccess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Ten minutes of all operations on the real clock, with overflows, Errors, stalls and changes of settings among them. */
@Tag("slow")
@Tag("soak")
@Timeout(900)
class SoakTest extends EngineFixture {
    private static final Duration LENGTH = Duration.parse(System.getProperty("soak", "PT10M"));
    private static final int WORKERS = 6;

    private final AtomicInteger oneIn = new AtomicInteger();
    private final long end = System.nanoTime() + LENGTH.toNanos();

    @Test
    void endsWithACleanAudit() throws Exception {
        open(Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withMaxmemory(Mix.BUDGET).withHz(50))
                .cacheSettings(Mix::settings)
                .removalListener((cache, key, value, cause) -> {})
                .sizer(object -> object instanceof Faults.SlowKey ? 16 : Sizer.UNKNOWN)
                .random(Faults.failing(() -> ThreadLocalRandom.current().nextLong(), oneIn)));
        Mix mix = new Mix(keyspace);
        IntStream.range(0, 20_000).forEach(i -> mix.step(ThreadLocalRandom.current()));
        List<Future<?>> workers = new ArrayList<>();
        for (int i = 0; i < WORKERS; i++) {
            workers.add(threads.submit(() -> work(mix)));
        }
        Random random = new Random(7);
        while (System.nanoTime() - end < 0 && workers.stream().noneMatch(Future::isDone)) {
            disturb(mix, random);
        }
        oneIn.set(0);
        for (Future<?> worker : workers) {
            worker.get();
        }
        assertThat(keyspace.cache("0").stats().evictedKeys()).isPositive();
        until(() -> {
            System.gc();
            return EngineAudit.isAtRest(TestAccess.engine(keyspace))
                    && keyspace.caches().stream()
                            .noneMatch(cache -> TestAccess.local(cache).hasOpenTickets());
        });
    }

    /** In bursts that all workers start together, which leaves the machine room for other tests. */
    private void work(Mix mix) {
        while (System.nanoTime() - end < 0) {
            for (int i = 0; i < 3_000; i++) {
                try {
                    mix.step(ThreadLocalRandom.current());
                } catch (Faults.Injected | StackOverflowError | InternalError ownOrALeaders) {
                    Thread.yield();
                }
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(500 - System.currentTimeMillis() % 500));
        }
    }

    private void disturb(Mix mix, Random random) throws Exception {
        oneIn.set(random.nextBoolean() ? 0 : 2_000);
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(500 - System.currentTimeMillis() % 500));
        switch (random.nextInt(4)) {
            case 0 -> stall(mix, random.nextInt(300));
            case 1 -> {
                EvictionPolicy policy = EvictionPolicy.values()[random.nextInt(EvictionPolicy.values().length)];
                long budget = Mix.BUDGET >> random.nextInt(3);
                keyspace.reconfigure(settings -> settings.withPolicy(policy).withMaxmemory(budget));
            }
            default -> Faults.atTheEndOfTheStack(() -> mix.step(random));
        }
    }

    private void stall(Mix mix, int millis) throws Exception {
        Faults.SlowKey key = new Faults.SlowKey();
        key.released.completeOnTimeout(null, millis, TimeUnit.MILLISECONDS);
        oneIn.set(0);
        mix.step(9, key.hashCode());
        keyspace.cache("3").remove(key);
    }
}
