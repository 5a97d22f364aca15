package dev.keyspace.redis.internal.tier;

import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.link.FailureKind;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Waits;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Applies a few hundred changes to Redis at once. A value that cannot be stored turns into the removal of the old one. */
record ChangeBatch(RedisCacheClient remote, Link link) {
    /** Returns the keys under which Redis may still hold an old value, with the reason. */
    Map<String, FailureKind> apply(List<PendingChanges.Item> items) {
        List<PendingChanges.Item> left = items;
        if (items.stream().anyMatch(item -> item.change().bytes() != null)
                && link.isWhole()
                && !link.refusedCommands().refuses("EVAL")) {
            left = store(withTokens(items));
        }
        Map<String, FailureKind> failed =
                remove(left.stream().map(PendingChanges.Item::name).toList());
        if (failed.containsValue(FailureKind.REFUSED) && remote.holdsValues()) {
            // UNLINK is known to be refused now, so this uses DEL.
            failed = remove(List.copyOf(failed.keySet()));
        }
        return failed;
    }

    /** A value whose tags cannot be had, or have been evicted, becomes a removal. */
    private List<PendingChanges.Item> withTokens(List<PendingChanges.Item> items) {
        Map<String, CompletableFuture<Optional<byte[]>>> tagged = new HashMap<>();
        for (PendingChanges.Item item : items) {
            Outbox.Change change = item.change();
            if (change.bytes() != null && !change.tags().names().isEmpty()) {
                tagged.put(item.name(), remote.tokens().attach(link, change.bytes(), change.tags(), change.life()));
            }
        }
        Waits.forAll(tagged.values(), Link.PATIENCE);
        return items.stream()
                .map(item -> {
                    CompletableFuture<Optional<byte[]>> bytes = tagged.get(item.name());
                    Outbox.Change change = item.change();
                    return bytes == null
                            ? item
                            : new PendingChanges.Item(
                                    item.name(),
                                    new Outbox.Change(
                                            bytes.exceptionally(failure -> Optional.empty())
                                                    .join()
                                                    .orElse(null),
                                            change.life(),
                                            change.replaces(),
                                            change.tags()),
                                    item.done(),
                                    false);
                })
                .toList();
    }

    /** Stores the values with the generation that was last seen, and again if that has passed. Returns what is left to remove. */
    private List<PendingChanges.Item> store(List<PendingChanges.Item> items) {
        ValueCommands commands = remote.commands(link);
        Generation guess = remote.generations().last();
        for (int tries = 0; tries < 3; tries++) {
            CompletableFuture<byte[]> read = remote.generations().read(link);
            Map<String, CompletableFuture<?>> stored = new LinkedHashMap<>();
            for (PendingChanges.Item item : items) {
                Outbox.Change change = item.change();
                if (guess != null && change.bytes() != null) {
                    stored.put(
                            item.name(),
                            change.replaces() == null
                                    ? commands.set(item.name(), guess.stamp(change.bytes()), change.life())
                                    : commands.replaceOrRemove(
                                            item.name(), change.replaces(), change.bytes(), change.life()));
                }
            }
            Waits.forAll(
                    Stream.<CompletableFuture<?>>concat(Stream.of(read), stored.values().stream())
                            .toList(),
                    Link.PATIENCE);
            if (read.isCompletedExceptionally()) {
                break;
            }
            Generation now = Generation.decode(read.join());
            if (guess != null && now.mark() == guess.mark()) {
                stored.values().removeIf(CompletableFuture::isCompletedExceptionally);
                return items.stream()
                        .filter(item -> !stored.containsKey(item.name()))
                        .toList();
            }
            guess = now;
        }
        return items;
    }

    private Map<String, FailureKind> remove(List<String> names) {
        Map<String, FailureKind> failed = new HashMap<>();
        // A node that shares only invalidations removes values for the sake of other nodes, if it may.
        if (!link.takesKeys()
                || (!remote.holdsValues() && link.refusedCommands().refuses("UNLINK"))) {
            return failed;
        }
        List<CompletableFuture<Long>> removals =
                names.stream().map(remote.commands(link)::remove).toList();
        Waits.forAll(removals, link.patience());
        for (int i = 0; i < names.size(); i++) {
            FailureKind kind = Waits.failureOf(removals.get(i));
            if (kind != null) {
                failed.put(names.get(i), kind);
            }
        }
        remote.count(TierCounter.FAILED_COMMANDS).add(failed.isEmpty() ? 0 : 1);
        return failed;
    }
}
