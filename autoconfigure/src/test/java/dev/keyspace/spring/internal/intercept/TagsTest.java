package dev.keyspace.spring.internal.intercept;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.RefusalReason;
import dev.keyspace.spring.Source;
import dev.keyspace.spring.SourceFixture;
import dev.keyspace.spring.internal.transaction.Shop;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

class TagsTest extends SourceFixture {
    @ParameterizedTest
    @EnumSource
    void tagsComeFromArgumentsAndResults(Source.Kind kind) {
        List<String> values =
                IntStream.range(-1, 5).mapToObj(id -> kind.read(source, id)).toList();
        source.evict(List.of("odd:1", values.get(1).toUpperCase(Locale.ROOT)));
        assertThat(IntStream.range(0, 5).filter(this::holds)).containsExactly(2, 4);
    }

    @ParameterizedTest
    @EnumSource
    void aTagThatIsEvictedDuringALoadStopsOnlyItsOwnFills(Source.Kind kind) {
        source.during(() -> manager.evictTags("odd:1"));
        assertThat(List.of(kind.read(source, 1), kind.read(source, 2))).doesNotContainNull();
        assertThat(IntStream.of(1, 2).filter(this::holds)).containsExactly(2);
    }

    @Test
    void aCallerWhoJoinsALoadAfterTheEvictionDoesNotGetItsValue() {
        CompletableFuture<CompletableFuture<String>> joined = new CompletableFuture<>();
        source.during(() -> {
            source.during(() -> {});
            source.change();
            manager.evictTags("odd:1");
            joined.complete(Shop.elsewhere(() -> source.syncFuture(1)));
        });
        assertThat(source.sync(1)).isNotEqualTo(joined.join().join());
    }

    @Test
    void anEvictionReachesAllCachesOnceItsMethodHasSucceeded() {
        source.flux(1).blockLast();
        source.put(1, "second");
        Mono<String> later = source.evictLater("second");
        source.during(() -> {
            throw new IllegalStateException();
        });
        assertThatThrownBy(() -> source.evict("second")).isInstanceOf(IllegalStateException.class);
        assertThat(holds(1) && manager.getNativeCache("lists").containsKey(1)).isTrue();
        later.block();
        assertThat(holds(1) || manager.getNativeCache("lists").containsKey(1)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aTransactionSeesItsEvictionAtOnceAndOthersAtTheCommit(boolean commit) {
        String old = source.plain(1);
        inTransaction(commit, () -> {
            source.put(3, "odd:1");
            source.change();
            source.evict("odd:1");
            assertThat(manager.getCache("items").get(3)).isNull();
            assertThat(List.of(source.plain(1), source.all(List.of(1)).get(1))).doesNotContain(old);
            assertThat(Shop.elsewhere(() -> source.plain(1))).isEqualTo(old);
        });
        assertThat(List.of(holds(1), holds(3))).containsExactly(!commit, false);
    }

    @Test
    void pastTheLimitsNothingIsCachedAndAnEvictionSaysWhy() {
        source.plain(1);
        assertThat(source.put(1, "x".repeat(501))).startsWith("1v");
        assertThat(holds(1)).isFalse();
        assertThat(manager.getNativeCache("items").stats().refusedWrites(RefusalReason.BAD_TAGS))
                .isOne();
        source.plain(1);
        assertThatThrownBy(() -> manager.evictTags("x".repeat(501), "odd:1")).hasMessageContaining("at most 500");
        assertThat(holds(1)).isFalse();
    }
}
