package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResult;
import org.junit.jupiter.api.Test;

/** JSR-107's removals, which arrive between the miss of a {@code @CacheResult} method and its fill. */
class CacheRemoveTest {
    static class Rates {
        @CacheResult(cacheName = "rates")
        public String rate(@CacheKey String currency, Supplier<String> source) {
            return source.get();
        }

        @CacheRemove(cacheName = "rates")
        public void remove(String currency) {}

        @CacheRemoveAll(cacheName = "rates")
        public void removeAll() {}
    }

    @Test
    void aRemovalStopsTheFill() {
        assertNextCallAfter(rates -> rates.remove("EUR"), "new");
    }

    @Test
    void aRemovalOfAllStopsTheFill() {
        assertNextCallAfter(Rates::removeAll, "new");
    }

    @Test
    void aRemovalOfAnotherKeyLeavesTheFill() {
        assertNextCallAfter(rates -> rates.remove("USD"), "old");
    }

    private static void assertNextCallAfter(Consumer<Rates> duringTheLoad, String expected) {
        new Application().with(Rates.class).run(context -> {
            Rates rates = context.getBean(Rates.class);
            String first = rates.rate("EUR", () -> {
                Application.onAnotherThread(() -> duringTheLoad.accept(rates));
                return "old";
            });

            assertThat(first).isEqualTo("old");
            assertThat(rates.rate("EUR", () -> "new")).isEqualTo(expected);
        });
    }
}
