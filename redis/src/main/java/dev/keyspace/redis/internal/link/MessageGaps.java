package dev.keyspace.redis.internal.link;

import dev.keyspace.redis.internal.format.Message;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** The number of the last message from each other node. One thread uses it. */
final class MessageGaps {
    private static final int MOST = 10_000;
    private static final long FORGET_NANOS = Duration.ofMinutes(1).toNanos();

    private final Map<String, Last> last = new HashMap<>();

    private record Last(long number, long nanos) {}

    /** Notes a message, and returns whether one from the same sender is missing before it. */
    boolean showsGap(Message message) {
        if (last.size() == MOST) {
            last.clear();
        }
        Last before = last.put(message.sender(), new Last(message.number(), System.nanoTime()));
        return before != null && message.number() != before.number + 1;
    }

    void forgetSilentOnes() {
        long now = System.nanoTime();
        last.values().removeIf(each -> now - each.nanos > FORGET_NANOS);
    }
}
