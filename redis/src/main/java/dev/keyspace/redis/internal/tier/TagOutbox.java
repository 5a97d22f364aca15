package dev.keyspace.redis.internal.tier;

import dev.keyspace.redis.internal.format.Escapes;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.link.FailureKind;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Waits;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The evictions of tags that Redis and the other nodes have yet to see. One task at a time sends them, in batches. */
final class TagOutbox {
    /** With more tags waiting than this, all shared caches are cleared instead. */
    private static final int MOST = 100_000;

    private static final int BATCH = 100;

    private final RedisTier tier;
    private final TagTokens tokens;
    private final Map<String, CompletableFuture<Void>> waiting = new LinkedHashMap<>();
    private Map<String, CompletableFuture<Void>> sending = Map.of();
    private boolean draining;

    TagOutbox(RedisTier tier, TagTokens tokens) {
        this.tier = tier;
        this.tokens = tokens;
    }

    /** {@link #send} must follow. The future completes when the tags have been applied or put off. */
    CompletableFuture<?> add(List<String> tags) {
        synchronized (this) {
            if (waiting.size() + tags.size() <= MOST) {
                return CompletableFuture.allOf(tags.stream()
                        .map(tag -> waiting.computeIfAbsent(tag, first -> new CompletableFuture<>()))
                        .toArray(CompletableFuture<?>[]::new));
            }
        }
        tier.clearAll();
        return CompletableFuture.completedFuture(null);
    }

    /** Whether Redis may still hold values with one of these tags that this node has evicted. */
    synchronized boolean coversAny(Collection<String> tags) {
        return tags.stream().anyMatch(tag -> waiting.containsKey(tag) || sending.containsKey(tag));
    }

    synchronized int size() {
        return waiting.size() + sending.size();
    }

    synchronized CompletableFuture<?> flushed() {
        return CompletableFuture.allOf(Stream.concat(waiting.values().stream(), sending.values().stream())
                .toArray(CompletableFuture<?>[]::new));
    }

    void send() {
        synchronized (this) {
            if (draining || waiting.isEmpty() || tier.link() == null) {
                return;
            }
            draining = true;
        }
        tier.inBackground(this::drain);
    }

    /** After a failure it leaves the rest to the next heartbeat. */
    private void drain() {
        for (boolean sent = true; ; ) {
            Link link = tier.link();
            Map<String, CompletableFuture<Void>> batch = new LinkedHashMap<>();
            synchronized (this) {
                draining = sent && link != null && !waiting.isEmpty();
                if (link == null || !draining) {
                    return;
                }
                waiting.keySet().stream().limit(BATCH).toList().forEach(tag -> batch.put(tag, waiting.remove(tag)));
                sending = batch;
            }
            sent = false;
            try {
                sent = apply(link, List.copyOf(batch.keySet()));
            } finally {
                synchronized (this) {
                    sending = Map.of();
                    for (String tag : sent ? Set.<String>of() : batch.keySet()) {
                        waiting.putIfAbsent(tag, new CompletableFuture<>());
                    }
                }
                batch.values().forEach(done -> done.complete(null));
            }
        }
    }

    private boolean apply(Link link, List<String> tags) {
        String id = TagTokens.newId();
        Set<FailureKind> failures = !link.takesKeys()
                ? Set.of()
                : failures(tags.stream()
                        .<CompletableFuture<?>>map(tag -> tokens.evict(link, tag, id))
                        .toList());
        if (failures.stream().anyMatch(kind -> !kind.isTransient())) {
            failures = failures(tags.stream()
                    .<CompletableFuture<?>>map(tag -> tokens.remove(link, tag))
                    .toList());
        }
        if (failures.stream().anyMatch(kind -> !kind.isTransient())) {
            tier.hideAllValues();
        }
        tokens.learn(id);
        return failures(List.of(link.publish(
                                Message.Kind.TAGS,
                                id,
                                tags.stream().map(Escapes::escape).toList())))
                        .isEmpty()
                && failures.stream().noneMatch(FailureKind::isTransient);
    }

    private static Set<FailureKind> failures(List<CompletableFuture<?>> commands) {
        Waits.forAll(commands, Link.PATIENCE);
        return commands.stream().map(Waits::failureOf).filter(Objects::nonNull).collect(Collectors.toSet());
    }
}
