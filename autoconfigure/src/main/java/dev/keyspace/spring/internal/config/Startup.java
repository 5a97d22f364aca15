package dev.keyspace.spring.internal.config;

/** The global settings that are fixed at start-up, with their defaults. Only {@link Settings} changes them. */
public final class Startup {
    boolean enabled = true;
    boolean throwWhenFull;
    boolean transactionAware;
    double heapLimit = 0.9;
    boolean advisor;

    public boolean advisor() {
        return advisor;
    }

    public boolean throwWhenFull() {
        return throwWhenFull;
    }

    public boolean transactionAware() {
        return transactionAware;
    }

    public double heapLimit() {
        return heapLimit;
    }
}
