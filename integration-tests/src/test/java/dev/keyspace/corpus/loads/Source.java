package dev.keyspace.corpus.loads;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;

/** What the cached methods read from. A test sets the answer for its key, and sees where each load started. */
final class Source {
    /** The answer that is not to be cached: {@code unless} rejects it, and a bulk method leaves its id out. */
    static final String UNCACHED = "uncached";

    /** SpEL for the TTL that a test has given the call's key, which is null for most. */
    static final String TTL = "@source.ttlOf(#p0)";

    private final Map<String, Supplier<String>> answers = new ConcurrentHashMap<>();
    private final Map<String, List<Thread>> starts = new ConcurrentHashMap<>();
    private final Map<String, Duration> ttls = new ConcurrentHashMap<>();
    private final OtherThreads otherThreads;

    Source(OtherThreads otherThreads) {
        this.otherThreads = otherThreads;
    }

    void answer(String key, Supplier<String> answer) {
        answers.put(key, answer);
    }

    void setTtl(String key, Duration ttl) {
        ttls.put(key, ttl);
    }

    public Duration ttlOf(Object keyOrKeys) {
        return ttls.get(keyOrKeys instanceof Set<?> keys ? keys.iterator().next() : keyOrKeys);
    }

    /** The thread on which each load of the key has started so far. */
    List<Thread> starts(String key) {
        return starts.computeIfAbsent(key, first -> new CopyOnWriteArrayList<>());
    }

    String load(String key) {
        starts(key).add(Thread.currentThread());
        return answers.get(key).get();
    }

    /** Starts a load that ends later, on another thread. */
    CompletableFuture<String> loadLater(String key) {
        starts(key).add(Thread.currentThread());
        return otherThreads.later(answers.get(key));
    }

    Map<String, String> loadAll(Set<? extends String> keys) {
        String key = only(keys);
        return asMap(key, load(key));
    }

    CompletableFuture<Map<String, String>> loadAllLater(Set<String> keys) {
        String key = only(keys);
        return loadLater(key).thenApply(value -> asMap(key, value));
    }

    private static String only(Set<? extends String> keys) {
        if (keys.size() != 1) {
            throw new IllegalArgumentException("One key was expected: " + keys);
        }
        return keys.iterator().next();
    }

    private static Map<String, String> asMap(String key, String value) {
        return value.equals(UNCACHED) ? Map.of() : Map.of(key, value);
    }
}
