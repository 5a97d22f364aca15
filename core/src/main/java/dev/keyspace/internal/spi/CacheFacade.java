package dev.keyspace.internal.spi;

/** The base of the public cache class. It lets {@link Internals} reach behind that class without a public method. */
public abstract class CacheFacade {

    private final CacheAccess access;
    private final CacheLoads loads;

    protected CacheFacade(CacheAccess access, CacheLoads loads) {
        this.access = access;
        this.loads = loads;
    }

    final CacheAccess access() {
        return access;
    }

    final CacheLoads cacheLoads() {
        return loads;
    }
}
