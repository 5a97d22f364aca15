package dev.keyspace.spring.internal.call;

import dev.keyspace.internal.spi.Ticket;
import dev.keyspace.spring.internal.tier.SharedTier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * One call of an annotated method, as one cache sees it. Spring calls {@code put} both to fill a miss and for
 * {@code @CachePut}, and only this tells the two apart.
 */
public final class Call {
    /** Stands for code that uses a cache by hand, whose puts are all overwrites. */
    public static final Call BY_HAND = new Call(false, false);

    private final boolean cacheable;
    private final boolean reactive;
    private volatile @Nullable Pending pending;

    /** A cache that can give a view of itself for one call. */
    public interface Target {
        Cache forCall(Call call);
    }

    /** A miss whose method is running. */
    public record Pending(Ticket ticket, SharedTier.Lookup lookup) {}

    Call(boolean cacheable, boolean reactive) {
        this.cacheable = cacheable;
        this.reactive = reactive;
    }

    public boolean isCacheable() {
        return cacheable;
    }

    /** Whether the method returns a future or a publisher, or suspends; its caller must not be made to wait. */
    public boolean isReactive() {
        return reactive;
    }

    /** Keeps the ticket for the put that follows, or closes it if none will. */
    public void missed(Ticket ticket, SharedTier.Lookup lookup) {
        if (cacheable) {
            pending = new Pending(ticket, lookup);
        } else {
            ticket.close();
        }
    }

    /** The miss that a put of this key answers, or null if that put is an overwrite. */
    public @Nullable Pending pending(Object key) {
        Pending miss = pending;
        return miss != null && miss.ticket.key().equals(key) ? miss : null;
    }
}
