package dev.keyspace.redis.internal.tier;

import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.link.FailureKind;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Waits;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Applies a few hundred changes to Redis at once. A value that cannot be stored turns into the removal of the old one. */
record ChangeBatch(RedisCacheClient remote, Link link) {
    @SuppressWarnings("ArrayRecordComponent")
    private record Fill(PendingChanges.Item item, byte[] bytes, CompletableFuture<Boolean> taken) {}

    /** Returns the keys under which Redis may still hold an old value, with the reason. */
    Map<String, FailureKind> apply(List<PendingChanges.Item> items) {
        List<PendingChanges.Item> left = items;
        if (items.stream().anyMatch(item -> item.change().bytes() != null)
                && link.isWhole()
                && !link.isSlow()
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

    /**
     * Stores each value in place of the header that Redis has just shown, and returns what is left to remove. So a
     * command that is held up in the network cannot undo a later change.
     */
    private List<PendingChanges.Item> store(List<PendingChanges.Item> items) {
        Set<String> stored = new HashSet<>();
        List<PendingChanges.Item> open =
                items.stream().filter(item -> item.change().bytes() != null).toList();
        // A later try could replace a change that was made after the put had returned.
        long until = System.nanoTime() + remote.timeout().toNanos();
        for (int tries = 0; !open.isEmpty() && (tries == 0 || (tries < 3 && System.nanoTime() - until < 0)); tries++) {
            List<PendingChanges.Item> declined = new ArrayList<>();
            for (Fill fill : send(open)) {
                if (fill.taken.join()) {
                    stored.add(fill.item.name());
                    remote.ages()
                            .onStored(
                                    link,
                                    fill.item.name(),
                                    fill.bytes,
                                    fill.item.change().life());
                } else if (fill.item.change().replaces() == null) {
                    declined.add(fill.item);
                }
            }
            open = declined;
        }
        return items.stream().filter(item -> !stored.contains(item.name())).toList();
    }

    /** Returns the fills that Redis has answered. */
    private List<Fill> send(List<PendingChanges.Item> items) {
        ValueCommands commands = remote.commands(link);
        CompletableFuture<byte[]> generation = remote.generations().read(link);
        List<CompletableFuture<byte[]>> headers = items.stream()
                .map(item -> item.change().replaces() == null
                        ? commands.header(item.name())
                        : CompletableFuture.completedFuture(item.change().replaces()))
                .toList();
        // A header that comes late may belong to a value that is newer than this one.
        Waits.forAll(Stream.concat(Stream.of(generation), headers.stream()).toList(), remote.timeout());
        List<Fill> fills = new ArrayList<>();
        for (int i = 0; i < items.size() && !generation.isCompletedExceptionally(); i++) {
            PendingChanges.Item item = items.get(i);
            Outbox.Change change = item.change();
            if (change.bytes() != null && !headers.get(i).isCompletedExceptionally()) {
                byte[] bytes = change.replaces() == null
                        ? Generation.decode(generation.join()).stamp(change.bytes())
                        : change.bytes();
                fills.add(new Fill(
                        item, bytes, commands.fill(item.name(), headers.get(i).join(), bytes, change.life())));
            }
        }
        Waits.forAll(fills.stream().map(Fill::taken).toList(), Link.PATIENCE.plus(link.backlog()));
        fills.removeIf(fill -> fill.taken.isCompletedExceptionally());
        return fills;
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
