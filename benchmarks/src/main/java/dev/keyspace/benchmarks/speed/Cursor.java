package dev.keyspace.benchmarks.speed;

import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** A thread's own place in the requests. Threads start far apart. */
@State(Scope.Thread)
public class Cursor {
    private int place;

    @Setup
    public void start(org.openjdk.jmh.infra.ThreadParams thread) {
        place = thread.getThreadIndex() * 0x9E37_79B9;
    }

    int next() {
        return ++place;
    }

    /** The length must be a power of two. */
    Object next(Object[] requests) {
        return requests[++place & (requests.length - 1)];
    }

    /** Whether the current request is one of a quarter, which no branch predictor can foresee. */
    boolean isOneInFour() {
        return Integer.bitCount(place * 0x9E37_79B9) % 4 == 0;
    }
}
