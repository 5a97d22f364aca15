package dev.keyspace.corpus.loads;

import java.io.IOException;

/** What the source can throw. Their classes have no public constructor, so Kotlin passes them on without making copies. */
final class Failures {
    private Failures() {}

    /** A failure that an expired value may cover. */
    static RuntimeException outage() {
        return new RuntimeException("The source is down", new IOException("Connection refused")) {};
    }

    /** A failure that {@code stale-on} does not list. */
    static RuntimeException bug() {
        return new RuntimeException("The method has a bug") {};
    }

    /** An {@link Error} whose cause alone would count as an outage. */
    static Error error() {
        return new Error("The method cannot go on", new IOException("Connection refused")) {};
    }
}
