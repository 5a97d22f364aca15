package dev.keyspace.internal.loading;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A load in flight. Callers who miss the same key wait for its result instead of loading again. */
public final class Load {
    /** The result that sends waiters back to try for themselves. */
    static final Object RETRY = new Object();

    final String cache;
    final long startedAt;
    final CompletableFuture<Object> result = new CompletableFuture<>();

    /** The loads that this one's loader has started or joined; guarded by {@link Dependencies}. */
    final List<Load> needs = new ArrayList<>(0);

    private volatile boolean outdated;

    Load(String cache, long startedAt) {
        this.cache = cache;
        this.startedAt = startedAt;
    }

    /** Whether a write or a removal has overtaken this load, so that its result must not be stored or joined. */
    public boolean isOutdated() {
        return outdated;
    }

    void outdate() {
        outdated = true;
    }
}
