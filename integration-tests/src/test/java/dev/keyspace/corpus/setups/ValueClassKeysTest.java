package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** Kotlin passes the content of a value class to a method, but keeps the object in a collection. */
class ValueClassKeysTest {

    @Test
    void evictingManyKeysFindsWhatACacheableMethodStored() {
        new Application().with(ValueClassKeys.class).run(context -> {
            ValueClassCalls calls = new ValueClassCalls(context.getBean(ValueClassKeys.class));
            calls.product("tea", "old");
            assertThat(calls.product("tea", "new")).isEqualTo("old");

            calls.delete("tea");

            assertThat(calls.product("tea", "new")).isEqualTo("new");
        });
    }
}
