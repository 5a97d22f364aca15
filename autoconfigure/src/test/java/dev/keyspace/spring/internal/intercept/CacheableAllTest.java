package dev.keyspace.spring.internal.intercept;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.spring.SourceFixture;
import dev.keyspace.spring.internal.transaction.Shop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CacheableAllTest extends SourceFixture {
    @Override
    public String[] moreProperties() {
        return new String[] {"keyspace.caches.named.refresh-after=5s"};
    }

    @Test
    void loadsTheDistinctIdsThatMissedAndKeepsTheirOrder() {
        source.plain(2);
        List<Integer> ids = List.of(3, 2, -1, 3, 1);
        source.during(() -> nanos.addAndGet(900_000_000));
        assertThat(source.all(ids).keySet()).containsExactly(3, 2, 1);
        assertThat(source.all(List.of(1, 3))).hasSize(2);
        assertThat(source.all(List.of())).isEmpty();
        Duration before = manager.getNativeCache("items").stats().timeSaved();
        assertThat(source.sync(3)).startsWith("3v");
        assertThat(manager.getNativeCache("items")
                        .stats()
                        .timeSaved()
                        .minus(before)
                        .toMillis())
                .isBetween(290L, 310L);
        assertThat(source.loads()).containsExactly(2, List.of(3, -1, 1));
        assertThat(holds(-1)).isFalse();
    }

    @Test
    void aKeyExpressionMissingIdsAndRefreshes() {
        for (int call = 0; call < 2; call++) {
            assertThat(source.allOf("shop", List.of(1, -1))).containsOnlyKeys(1);
        }
        assertThat(manager.getCache("named").get("shop:-1").get()).isNull();
        source.change();
        pass(6);
        assertThat(source.allOf("shop", List.of(1)).get(1))
                .isEqualTo(manager.getCache("named").get("shop:1", String.class));
        assertThat(source.loads()).containsExactly(List.of(1, -1), List.of(1));
        assertThat(observed).containsExactly("keyspace.load named load", "keyspace.load named refresh");
    }

    @Test
    void anEvictionStopsOneFillAndAFailureAll() {
        source.during(() -> manager.getCache("items").evict(1));
        assertThat(source.all(List.of(1, 2))).hasSize(2);
        source.during(() -> {
            throw new IllegalStateException("broken");
        });
        assertThatThrownBy(() -> source.all(List.of(3, 4))).isExactlyInstanceOf(IllegalStateException.class);
        assertThat(IntStream.range(0, 5).filter(this::holds)).containsExactly(2);
    }

    @Test
    void anOverlappingCallLoadsOnlyItsOwnIdsAndWaitsWithoutBlocking() {
        List<CompletableFuture<?>> others = new ArrayList<>();
        source.during(() -> {
            source.during(() -> {});
            others.add(Shop.elsewhere(() -> source.allMono(List.of(3, 2, -1)).toFuture()));
            others.add(Shop.elsewhere(() -> source.syncFuture(1)));
            assertThat(others).noneMatch(CompletableFuture::isDone);
        });
        Map<Integer, String> first = source.all(List.of(1, 2, -1));
        assertThat(others.get(0).join()).isEqualTo(source.all(List.of(3, 2)));
        assertThat(others.get(1).join()).isEqualTo(first.get(1));
        assertThat(source.loads()).containsExactly(List.of(1, 2, -1), List.of(3));
    }

    @Test
    void theMethodMayCallTheOneForASingleId() {
        source.during(() -> {
            source.during(() -> {});
            source.sync(1);
        });
        assertThat(source.all(List.of(1, 2))).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void whatATransactionLoadsWaitsForItsCommit(boolean commit) {
        inTransaction(commit, () -> {
            assertThat(source.all(List.of(1, 2))).isEqualTo(source.all(List.of(2, 1)));
            assertThat(holds(1)).isFalse();
        });
        assertThat(source.loads()).hasSize(1);
        assertThat(holds(1)).isEqualTo(commit);
    }

    @Test
    void theMethodForASingleIdMayCallThisOne() {
        source.during(() -> {
            source.during(() -> {});
            source.all(List.of(1));
        });
        assertThat(source.sync(1)).startsWith("1v");
    }
}
