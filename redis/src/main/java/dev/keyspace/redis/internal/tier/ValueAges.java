package dev.keyspace.redis.internal.tier;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.keyspace.CacheSettings;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.redis.internal.format.AgeNote;
import dev.keyspace.redis.internal.link.Link;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;

/** Keeps the ages of one cache's values in Redis, for a TTL that has been shortened and for one refresh on all nodes. */
final class ValueAges {

    /** The age of a value that is not to be used. */
    static final long UNUSABLE = -1;

    /** While another node refreshes a value, this one looks again after this long. */
    private static final long LOOK_AGAIN_MILLIS = 1_000;

    /** A note needs a deadline to show an age, even if its value has none. */
    private static final long ENDLESS_MILLIS = Duration.ofDays(36_500).toMillis();

    private final String node = TagTokens.newId();
    private final String notePrefix;
    private final String claimPrefix;
    private final CacheSettings settings;
    private final long refreshAfter;
    private final long claimMillis;

    ValueAges(String cache, CacheSettings settings, TierSettings tier) {
        this.notePrefix = tier.keyPrefix("a1", cache);
        this.claimPrefix = tier.keyPrefix("r1", cache);
        this.settings = settings;
        this.refreshAfter = Internals.toMillis(settings.refreshAfter());
        this.claimMillis = tier.loadWait().toMillis();
    }

    /** Whether a life, where 0 has no end, is longer than this node's settings give any value. */
    private boolean exceedsTtl(long life) {
        long ttl = Internals.toMillis(settings.ttl().isZero() ? settings.maxIdle() : settings.ttl());
        return ttl != 0 && (life == 0 || life > Math.max(ttl, Internals.toMillis(settings.nullTtl())));
    }

    /** To be called when Redis has taken a value. If the note is lost, the value only seems older than it is. */
    @SuppressWarnings("FutureReturnValueIgnored")
    void onStored(Link link, String name, byte[] value, long life) {
        link.refusedCommands().onStored();
        boolean ownTtl = exceedsTtl(life);
        if (ownTtl || refreshAfter != 0) {
            long noteLife = Math.min(life == 0 ? ENDLESS_MILLIS : life, ownTtl ? ENDLESS_MILLIS : refreshAfter);
            AgeNote note = new AgeNote(AgeNote.nameOf(value), node, noteLife, ownTtl);
            new ValueCommands(link, notePrefix).set(name, note.encode(), noteLife);
        }
    }

    /** The age in milliseconds with which a local copy starts, or {@link #UNUSABLE}. */
    CompletableFuture<Long> of(Link link, String name, ValueCommands.Found value, boolean refreshing) {
        boolean exceeds = exceedsTtl(value.millisLeft() < 0 ? 0 : Math.max(1, value.millisLeft()));
        if (!exceeds && refreshAfter == 0) {
            return completedFuture(0L);
        }
        String version = AgeNote.nameOf(value.bytes());
        return new ValueCommands(link, notePrefix)
                .read(name, RedisLookup.NO_LEASE, 0)
                .thenCompose(reply -> {
                    ValueCommands.Found found = ValueCommands.found(reply);
                    AgeNote note = found == null ? null : AgeNote.decode(found.bytes());
                    if (found == null || note == null || !note.value().equals(version)) {
                        return exceeds ? completedFuture(UNUSABLE) : due(link, name + ":" + version, refreshing);
                    }
                    long age = Math.max(0, note.life() - Math.max(0, found.millisLeft()));
                    if ((exceeds && !note.ownTtl())
                            || (refreshing
                                    && age < refreshAfter
                                    && note.writer().equals(node))) {
                        return completedFuture(UNUSABLE);
                    }
                    return age < refreshAfter || refreshAfter == 0
                            ? completedFuture(age)
                            : due(link, name + ":" + version, refreshing);
                });
    }

    /** Of the nodes that would refresh a value, the first one does. The others keep it for a little longer. */
    private CompletableFuture<Long> due(Link link, String version, boolean refreshing) {
        if (!refreshing || claimMillis == 0) {
            return completedFuture(refreshing ? UNUSABLE : refreshAfter + 1);
        }
        byte[] claim = node.getBytes(StandardCharsets.US_ASCII);
        return new ValueCommands(link, claimPrefix)
                .read(version, claim, claimMillis)
                .thenApply(reply -> {
                    ValueCommands.Found holder = ValueCommands.found(reply);
                    return holder == null || Arrays.equals(holder.bytes(), claim)
                            ? UNUSABLE
                            : refreshAfter - Math.min(LOOK_AGAIN_MILLIS, refreshAfter / 4);
                });
    }
}
