package dev.keyspace.internal.spi;

import dev.keyspace.CacheSettings;
import java.util.List;
import java.util.function.Function;

/** The base of the public builder. It lets {@link Internals} see what an application has set, without a public method. */
public abstract class BuilderFacade {
    /** {@code changes} is the builder's own list. A caller that applies them itself empties it. */
    public record Choices(Function<String, CacheSettings> cacheSettings, List<CacheChange> changes, boolean hasCodec) {}

    protected abstract Choices choices();
}
