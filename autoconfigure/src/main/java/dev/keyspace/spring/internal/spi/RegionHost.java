package dev.keyspace.spring.internal.spi;

import dev.keyspace.Keyspace;
import java.util.Optional;

/** The bean that gives the Hibernate module the keyspace which the properties describe. */
public interface RegionHost {
    /** Empty until the manager is made. */
    Optional<Keyspace> keyspace();

    /** Notes that Hibernate uses a cache. Call it before the cache is made. */
    void addRegion(String name);
}
