package dev.keyspace.spring.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.spring.Source;
import dev.keyspace.spring.SourceFixture;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.http.HttpStatus;

class StaleIfErrorTest extends SourceFixture {
    @Override
    public String[] moreProperties() {
        return new String[] {
            "keyspace.caches.items.store=serialized", "keyspace.serialization.allowed-packages=dev.keyspace"
        };
    }

    private void failWith(RuntimeException failure) {
        source.during(() -> {
            throw failure;
        });
    }

    private void takeDown() {
        failWith(new org.springframework.jdbc.CannotGetJdbcConnectionException("down"));
    }

    @ParameterizedTest
    @EnumSource
    void anExpiredValueCoversAnOutageAndTheKeyRestsForRetryAfter(Source.Kind kind) {
        String old = kind.read(source, 1);
        long served = manager.getNativeCache("items").stats().staleServed();
        source.change();
        takeDown();
        pass(11);
        assertThat(List.of(kind.read(source, 1), kind.read(source, 1))).containsOnly(old);
        assertThat(source.loads()).hasSize(2);
        assertThat(manager.getCache("items").get(1)).isNull();
        assertThat(manager.getNativeCache("items").stats().staleServed()).isEqualTo(served + 2);
        source.during(() -> {});
        pass(5);
        assertThat(kind.read(source, 1)).isNotEqualTo(old);
        assertThat(observed)
                .containsExactly(
                        "keyspace.load items load",
                        "keyspace.load items load CannotGetJdbcConnectionException",
                        "keyspace.load items load");
    }

    @ParameterizedTest
    @EnumSource
    void neverForOtherFailuresNorAfterAnEvictionNorTooLate(Source.Kind kind) {
        IntStream.range(0, 4).forEach(id -> kind.read(source, id));
        pass(11);
        failWith(new IllegalArgumentException("business"));
        assertThatThrownBy(() -> kind.read(source, 0)).hasMessageContaining("business");
        source.during(() -> {
            manager.getCache("items").evict(2);
            throw new org.springframework.dao.QueryTimeoutException("down");
        });
        manager.evictTags("odd:1");
        assertThatThrownBy(() -> kind.read(source, 1)).hasMessageContaining("down");
        assertThatThrownBy(() -> kind.read(source, 2)).hasMessageContaining("down");
        pass(60);
        assertThatThrownBy(() -> kind.read(source, 0)).hasMessageContaining("down");
    }

    static Stream<Arguments> failures() {
        return Stream.of(
                Arguments.of(new org.springframework.web.client.HttpServerErrorException(HttpStatus.BAD_GATEWAY), true),
                Arguments.of(
                        new org.springframework.web.server.ResponseStatusException(HttpStatus.SERVICE_UNAVAILABLE),
                        true),
                Arguments.of(new org.springframework.web.client.ResourceAccessException("refused"), true),
                Arguments.of(new org.springframework.web.client.HttpClientErrorException(HttpStatus.NOT_FOUND), false),
                Arguments.of(new org.springframework.dao.DuplicateKeyException("twice"), false));
    }

    @ParameterizedTest
    @MethodSource("failures")
    void springsExceptionsAreToldApart(RuntimeException failure, boolean covered) {
        source.plain(1);
        pass(11);
        failWith(failure);
        assertThat(source.future(1).isCompletedExceptionally()).isNotEqualTo(covered);
    }

    @Test
    void aFluxGetsItsWholeOldList() {
        List<String> old = source.flux(1).collectList().block();
        pass(11);
        takeDown();
        assertThat(source.flux(1).collectList().block()).isEqualTo(old);
    }

    @Test
    void aResultThatIsNotCachedOrAnEvictionInTheTransactionEndsTheOldValue() {
        source.plain(1);
        source.plain(2);
        pass(11);
        source.rejected(1);
        takeDown();
        assertThatThrownBy(() -> source.plain(1)).hasMessage("down");
        inTransaction(false, () -> {
            manager.getCache("items").evict(2);
            assertThatThrownBy(() -> source.plain(2)).hasMessage("down");
            assertThatThrownBy(() -> source.sync(2)).hasMessage("down");
        });
        assertThat(source.plain(2)).startsWith("2v");
    }

    @Test
    void aBulkCallIsCoveredOnlyIfEveryIdIs() {
        source.all(List.of(1, 2));
        pass(11);
        takeDown();
        long served = manager.getNativeCache("items").stats().staleServed();
        assertThatThrownBy(() -> source.all(List.of(1, 3))).hasMessage("down");
        assertThat(manager.getNativeCache("items").stats().staleServed()).isEqualTo(served);
        assertThat(source.all(List.of(2, 1))).containsOnlyKeys(1, 2);
    }
}
