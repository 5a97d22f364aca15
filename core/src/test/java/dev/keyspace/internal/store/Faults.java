package dev.keyspace.internal.store;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;

/** Errors for tests to throw into the engine. */
final class Faults {
    private Faults() {}

    /** Stands for an OutOfMemoryError, which JUnit would not let a test survive. */
    static final class Injected extends Error {
        private static final long serialVersionUID = 1;

        Injected() {
            super(null, null, false, false);
        }
    }

    /** Runs a step with no stack left, and again with a little more each time, until it has succeeded a few times. Gives the overflows. */
    static int atTheEndOfTheStack(Runnable step) throws InterruptedException {
        int[] overflowsAndSuccesses = new int[2];
        Thread thread = new Thread(null, () -> descend(step, overflowsAndSuccesses), "deep", 256 << 10);
        thread.start();
        thread.join();
        return overflowsAndSuccesses[0];
    }

    private static void descend(Runnable step, int[] counts) {
        try {
            descend(step, counts);
        } catch (StackOverflowError bottom) {
            counts[1] = 0;
        }
        if (counts[1] < 40) {
            try {
                step.run();
                counts[1]++;
            } catch (StackOverflowError | InternalError | Injected overflow) {
                counts[0]++;
            }
        }
    }

    /** A source of numbers that throws at about one call in {@code oneIn}, while that is above 0. */
    static LongSupplier failing(LongSupplier source, AtomicInteger oneIn) {
        return () -> {
            int chance = oneIn.get();
            if (chance > 0 && ThreadLocalRandom.current().nextInt(chance) == 0) {
                throw new Injected();
            }
            return source.getAsLong();
        };
    }

    /** A key whose {@code equals} waits, which it does under its segment's lock. */
    static final class SlowKey {
        final CompletableFuture<Void> entered = new CompletableFuture<>();
        final CompletableFuture<Void> released = new CompletableFuture<>();

        @Override
        public boolean equals(Object other) {
            entered.complete(null);
            released.join();
            return this == other;
        }

        @Override
        public int hashCode() {
            return 7;
        }
    }
}
