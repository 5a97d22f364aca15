package dev.keyspace.redis.internal.link;

import io.lettuce.core.SetArgs;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A random mark in Redis that shows when its data has been flushed. Redis may also evict it, or be too full to take it. */
final class FlushMarker {
    private final String key;
    private byte @Nullable [] mark;
    /** The last two replies to INFO. Redis may have evicted the mark between its reading and the INFO that followed. */
    private ServerInfo last = ServerInfo.NONE;

    private ServerInfo beforeLast = ServerInfo.NONE;

    FlushMarker(String key) {
        this.key = key;
    }

    /** What {@link #isLost} needs, to be sent before the INFO. */
    CompletableFuture<byte[]> read(Link link) {
        return link.takesKeys()
                ? link.send("GET", redis -> redis.get(key))
                : CompletableFuture.failedFuture(new CancellationException());
    }

    /** Returns whether Redis has lost its data since the last call, and makes sure of a mark for the next. */
    boolean isLost(Link link, CompletableFuture<byte[]> read, ServerInfo now) {
        boolean evicting = now.evicted() > beforeLast.evicted() && now.keys() >= last.keys() / 2;
        beforeLast = last;
        last = now;
        try {
            byte[] found = Waits.result(read, link.patience());
            boolean lost = mark != null && !Arrays.equals(mark, found) && !evicting;
            byte[] wanted = mark != null && !lost
                    ? mark
                    : Long.toString(ThreadLocalRandom.current().nextLong()).getBytes(StandardCharsets.US_ASCII);
            mark = found;
            // Without INFO, only a write shows that the server has become a replica.
            if (found == null || now.servers().isEmpty()) {
                CompletableFuture<String> set = link.send("SET", redis -> redis.set(key, wanted, SetArgs.Builder.nx()));
                CompletableFuture<byte[]> again = read(link);
                Waits.forAll(List.of(set, again), Link.PATIENCE);
                mark = again.isCompletedExceptionally() ? found : again.join();
            }
            return lost;
        } catch (ExecutionException unknown) {
            return false;
        }
    }
}
