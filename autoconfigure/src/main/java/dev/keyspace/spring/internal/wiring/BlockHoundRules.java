package dev.keyspace.spring.internal.wiring;

import dev.keyspace.internal.spi.Internals;
import reactor.blockhound.BlockHound;
import reactor.blockhound.integration.BlockHoundIntegration;

/** Tells BlockHound of the one wait that a write on an event loop can meet: for another writer, within the same process. */
public final class BlockHoundRules implements BlockHoundIntegration {
    @Override
    public void applyTo(BlockHound.Builder builder) {
        builder.allowBlockingCallsInside(Internals.PAUSE.getName(), "step");
    }
}
