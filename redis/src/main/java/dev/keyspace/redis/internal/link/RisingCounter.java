package dev.keyspace.redis.internal.link;

import io.lettuce.core.SetArgs;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A number that only this node writes to Redis, and that rises every second and after each of its changes. If Redis
 * gives back less than it has confirmed, its data has gone back, as after a restart from a dump or a failover to a
 * replica that lagged. Each node has its own, since the others would raise a common one past the gap.
 */
final class RisingCounter {

    private static final Duration LIFE = Duration.ofDays(1);

    private final String keyPrefix;

    /** The last number that Redis has confirmed under each key. There is one key on each primary. */
    private final Map<String, Long> confirmed = new ConcurrentHashMap<>();

    private final AtomicReference<Loss> loss = new AtomicReference<>(Loss.NONE);
    private long number;

    /** What has happened to Redis's data. Each includes the one before. */
    enum Loss {
        NONE,
        /** The counter is gone. Redis has been flushed, or has evicted it for memory. */
        MISSING,
        WENT_BACK
    }

    RisingCounter(String prefix) {
        this.keyPrefix = prefix;
    }

    /** Moves on to one key on each of today's primaries. A link has its own, which an earlier link's late write cannot lower. */
    void cover(Link link) {
        List<String> keys = link.primaries().stream()
                .map(primary -> IntStream.iterate(0, i -> i + 1)
                        .mapToObj(i -> keyPrefix + link.id + ":" + i)
                        .filter(key -> primary.holds().test(key))
                        .findFirst()
                        .orElseThrow())
                .toList();
        if (!keys.isEmpty()) {
            confirmed.keySet().retainAll(keys);
            keys.forEach(key -> confirmed.putIfAbsent(key, 0L));
        }
    }

    /** Compares the counter with what Redis has confirmed, and then raises it. */
    synchronized CompletableFuture<?> raise(Link link) {
        long next = ++number;
        byte[] digits = Long.toString(next).getBytes(StandardCharsets.US_ASCII);
        List<CompletableFuture<?>> steps = new ArrayList<>();
        for (String key : link.takesKeys() ? confirmed.keySet() : Set.<String>of()) {
            // Replies come in order, so the first callback sees what was confirmed before this write.
            steps.add(limited(link.send("GET", redis -> redis.get(key))).thenAccept(found -> compare(key, found)));
            steps.add(limited(link.send("SET", redis -> redis.set(key, digits, SetArgs.Builder.ex(LIFE))))
                    .thenRun(() -> confirmed.replace(key, next)));
        }
        return CompletableFuture.allOf(steps.toArray(CompletableFuture<?>[]::new));
    }

    /** Commands for a shard that is down must not pile up. */
    private static <T> CompletableFuture<T> limited(CompletableFuture<T> command) {
        return command.orTimeout(LinkSupervisor.LONGEST_SILENCE.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void compare(String key, byte @Nullable [] found) {
        long now = found == null ? 0 : Long.parseLong(new String(found, StandardCharsets.US_ASCII));
        if (now < confirmed.getOrDefault(key, 0L)) {
            confirmed.replace(key, now);
            loss.updateAndGet(known -> found != null || known == Loss.WENT_BACK ? Loss.WENT_BACK : Loss.MISSING);
        }
    }

    /** The worst that has been seen since the last call. */
    Loss takeLoss() {
        return loss.getAndSet(Loss.NONE);
    }
}
