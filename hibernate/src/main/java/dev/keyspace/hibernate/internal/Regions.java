package dev.keyspace.hibernate.internal;

import dev.keyspace.Keyspace;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.spi.RegionHost;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.cache.CacheManager;

/** The keyspace that holds the regions of all of an application's session factories. */
public final class Regions {
    private final Keyspace keyspace;
    private final Consumer<String> beforeUse;

    /** A parent and a child context may use one keyspace, so each starts at a number of its own. */
    private final AtomicInteger owners = new AtomicInteger(System.identityHashCode(this));

    Regions(Keyspace keyspace, Consumer<String> beforeUse) {
        this.keyspace = keyspace;
        this.beforeUse = beforeUse;
    }

    public static Regions of(ListableBeanFactory beans) {
        RegionHost host = beans.getBeanProvider(RegionHost.class).getIfAvailable();
        if (host == null) {
            return new Regions(beans.getBean(KeyspaceCacheManager.class).keyspace(), name -> {});
        }
        // Our manager may be declared as any type, or sit inside another, so this makes them all.
        beans.getBeansOfType(CacheManager.class);
        return new Regions(
                host.keyspace()
                        .orElseThrow(
                                () -> new IllegalStateException(
                                        "Hibernate needs Keyspace's cache manager, which"
                                                + " has not been made. If that or a KeyspaceCustomizer depends on JPA, inject it lazily.")),
                host::addRegion);
    }

    /** Returns a new part of the cache of this name, with keys that equal no others. */
    RegionStore newStore(String name) {
        beforeUse.accept(name);
        return new RegionStore(keyspace.cache(name), owners.incrementAndGet());
    }
}
