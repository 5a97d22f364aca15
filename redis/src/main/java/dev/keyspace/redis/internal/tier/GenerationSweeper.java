package dev.keyspace.redis.internal.tier;

import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.link.FailureKind;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Waits;
import io.lettuce.core.KeyScanCursor;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Removes a cache's values of past generations from Redis, a page of a scan at a time. It runs beside the {@link Outbox}, so it
 * holds up no change.
 */
final class GenerationSweeper {
    private static final int PAGE = 1_000;
    /** Unless someone waits for it, a pass rests this many times as long as the one before took. */
    private static final int REST = 4;

    /** A generation that stays unswept for this long has lost the node that began it. */
    private static final long ORPHANED_NANOS = TimeUnit.MINUTES.toNanos(1);

    private final RedisCacheClient remote;
    private @Nullable Job waiting;
    private @Nullable Job running;
    private long restUntil = System.nanoTime();
    private long sweptAt = System.nanoTime();

    /** What a pass removes. Each includes the one before. */
    enum Reach {
        /** Only what nodes of this release wrote in past generations. */
        SIGNED,
        OUTDATED,
        /** All values, where no new generation could be begun. */
        EVERYTHING
    }

    private static final class Job {
        final CompletableFuture<Void> done = new CompletableFuture<>();
        Reach reach = Reach.SIGNED;
        /** Whether the other nodes learn of the clear only from the end of this pass. */
        boolean announces;

        boolean failedBefore;
    }

    GenerationSweeper(RedisCacheClient remote) {
        this.remote = remote;
    }

    /** The future completes when a pass that starts from now on has ended, or failed. */
    CompletableFuture<Void> request(Reach reach, boolean announce) {
        Job job;
        synchronized (this) {
            job = add(reach, announce);
            job.failedBefore &= !announce;
        }
        resume();
        return job.done;
    }

    private Job add(Reach reach, boolean announce) {
        Job job = waiting == null ? new Job() : waiting;
        job.reach = reach.compareTo(job.reach) > 0 ? reach : job.reach;
        job.announces |= announce;
        waiting = job;
        return job;
    }

    void onHeartbeat() {
        Generation last = remote.generations().last();
        synchronized (this) {
            sweptAt = last == null || last.swept() || running != null ? System.nanoTime() : sweptAt;
            if (remote.generations().takeOwedSweep() || System.nanoTime() - sweptAt > ORPHANED_NANOS) {
                add(Reach.OUTDATED, false);
            }
        }
        resume();
    }

    /** Whether Redis may hold values that should be gone, and that no generation hides. */
    synchronized boolean coversAll() {
        return (waiting != null && waiting.reach == Reach.EVERYTHING)
                || (running != null && running.reach == Reach.EVERYTHING);
    }

    /** The passes that other nodes wait for, and with {@code all} any that is running. */
    synchronized List<CompletableFuture<Void>> pending(boolean all) {
        return Stream.of(waiting, running)
                .filter(job -> job != null && (job.announces || (all && job == running)))
                .map(job -> job.done)
                .toList();
    }

    private void resume() {
        Link link = remote.link();
        Job job;
        synchronized (this) {
            job = waiting;
            if (link == null
                    || job == null
                    || running != null
                    || (!job.announces && System.nanoTime() - restUntil < 0)) {
                return;
            }
            running = job;
            waiting = null;
        }
        remote.inBackground(() -> run(link, job));
    }

    private void run(Link link, Job job) {
        long start = System.nanoTime();
        boolean again = false;
        try {
            sweep(link, job);
        } catch (ExecutionException | RuntimeException failure) {
            remote.failed(link, failure);
            again = FailureKind.of(failure).isTransient();
        }
        // After a failure the others are told at once, and again when the old values have gone.
        boolean told =
                !job.announces || (again && job.failedBefore) || remote.announce(link, Message.Kind.CLEAR, List.of());
        synchronized (this) {
            running = null;
            restUntil = System.nanoTime() + REST * (System.nanoTime() - start);
            sweptAt = System.nanoTime();
            if (again || !told) {
                add(job.reach, job.announces).failedBefore = told;
            }
        }
        job.done.complete(null);
        if (told && !again) {
            resume();
        }
    }

    private void sweep(Link link, Job job) throws ExecutionException {
        ValueCommands commands = remote.commands(link);
        Generation first = generation(link, job);
        ScanArgs pattern = ScanArgs.Builder.matches(commands.prefix() + "*").limit(PAGE);
        for (Link.Primary primary : link.primaries()) {
            for (ScanCursor cursor = ScanCursor.INITIAL; !cursor.isFinished(); ) {
                ScanCursor from = cursor;
                KeyScanCursor<String> page =
                        Waits.result(link.send(primary, "SCAN", redis -> redis.scan(from, pattern)), Link.PATIENCE);
                Generation now = page.getKeys().isEmpty() ? null : generation(link, job);
                // A node of the first release may fill a lease of ours, and its value would not show how old it is.
                List<? extends CompletableFuture<?>> removals = page.getKeys().stream()
                        .<CompletableFuture<?>>map(key -> now == null
                                ? ValueCommands.remove(link, key)
                                : commands.sweep(key, now, job.reach == Reach.SIGNED, !job.announces))
                        .toList();
                Waits.forAll(removals, Link.PATIENCE);
                for (CompletableFuture<?> removal : removals) {
                    Waits.result(removal, Link.PATIENCE);
                }
                cursor = page;
            }
        }
        if (first != null && job.reach != Reach.SIGNED) {
            remote.generations().markSwept(link, first);
        }
    }

    /** Null if every value is to go. */
    private @Nullable Generation generation(Link link, Job job) throws ExecutionException {
        try {
            return job.reach == Reach.EVERYTHING
                    ? null
                    : Generation.decode(Waits.result(remote.generations().read(link), Link.PATIENCE));
        } catch (ExecutionException failure) {
            if (FailureKind.of(failure).isTransient()) {
                throw failure;
            }
            return null;
        }
    }
}
