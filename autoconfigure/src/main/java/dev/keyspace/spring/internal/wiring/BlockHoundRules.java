package dev.keyspace.spring.internal.wiring;

import dev.keyspace.internal.spi.Internals;
import reactor.blockhound.BlockHound;
import reactor.blockhound.integration.BlockHoundIntegration;

/** Tells BlockHound of the waits that an event loop can meet: for another writer, and for the decoding of a deep value. */
public final class BlockHoundRules implements BlockHoundIntegration {
    @Override
    public void applyTo(BlockHound.Builder builder) {
        builder.allowBlockingCallsInside(Internals.PAUSE.getName(), "step");
        // By name, since Kryo is optional.
        builder.allowBlockingCallsInside("dev.keyspace.spring.internal.codec.KryoCodec", "readOnLargeStack");
    }
}
