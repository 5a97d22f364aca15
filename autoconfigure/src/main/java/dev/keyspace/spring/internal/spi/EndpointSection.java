package dev.keyspace.spring.internal.spi;

import java.util.Map;

/** A bean that adds a part of its own to the endpoint's overview. */
public interface EndpointSection {
    String name();

    /** The part, or an empty map to leave it out. */
    Map<String, Object> describe();
}
