package dev.keyspace.spring;

import dev.keyspace.KeyspaceBuilder;

/** A bean that adjusts the keyspace after the properties have been applied, for example to give tests a clock. */
@FunctionalInterface
public interface KeyspaceCustomizer {
    void customize(KeyspaceBuilder builder);
}
