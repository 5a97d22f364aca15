package dev.keyspace.corpus.loads;

/** The documented differences between kinds. Apart from these, all kinds must behave alike. */
enum Trait {

    /** A due entry is reloaded in the background, unless the cache has {@code refresh-in: caller}. */
    BACKGROUND_REFRESH,
    /** A result can be kept out of the cache, by {@code unless} or by leaving an id out. */
    CAN_SKIP,
    /** The method can have {@code @CacheTags}. */
    TAGS,
    /** It calls a method, whose return type says which values it can use. */
    TYPED,
    /** It acts at once and on its own node: transactions and Redis do not apply. */
    NATIVE
}
