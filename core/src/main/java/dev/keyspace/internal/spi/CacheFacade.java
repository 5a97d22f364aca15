package dev.keyspace.internal.spi;

/** The base of the public cache class, through which {@link Internals} reaches behind it without a public method. */
public abstract class CacheFacade {
    private final CacheAccess access;

    protected CacheFacade(CacheAccess access) {
        this.access = access;
    }

    final CacheAccess access() {
        return access;
    }
}
