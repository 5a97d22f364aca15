package dev.keyspace.spring.internal.annotation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.TtlFunction;
import dev.keyspace.spring.CacheTtl;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCustomizer;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Date;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

class CacheTtlTest {

    private final ApplicationContextRunner runner = Contexts.runner()
            .withBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(() -> 0))
            .withPropertyValues("keyspace.defaults.ttl=1h", "prices.ttl=45s");

    @Retention(RetentionPolicy.RUNTIME)
    @Cacheable("values")
    @CacheTtl("7m")
    @interface Briefly {}

    @CacheTtl("10m")
    @CacheConfig(cacheNames = "values")
    static class Values {
        @Cacheable
        public String ofTheClass(int id) {
            return "value";
        }

        @Cacheable
        @CacheTtl("${prices.ttl}")
        public String placeholder(int id) {
            return "value";
        }

        @Briefly
        public String composed(int id) {
            return "value";
        }

        @Cacheable
        @CacheTtl("0")
        public String forEver(int id) {
            return "value";
        }

        @CachePut(key = "1")
        @CacheTtl(expression = "#result")
        public Object until(Object time) {
            return time;
        }

        @CacheEvict
        public void evict(int id) {}
    }

    private void assertTtl(Consumer<Values> call, Consumer<Optional<Duration>> check) {
        runner.withBean(Values.class).run(context -> {
            call.accept(context.getBean(Values.class));
            KeyspaceCache<Object, Object> cache = Contexts.manager(context).getNativeCache("values");
            assertThat(cache.containsKey(1)).isTrue();
            check.accept(cache.ttl(1));
        });
    }

    static Stream<Arguments> fixed() {
        Map<Duration, Consumer<Values>> calls = Map.of(
                Duration.ofMinutes(10), values -> values.ofTheClass(1),
                Duration.ofSeconds(45), values -> values.placeholder(1),
                Duration.ofMinutes(7), values -> values.composed(1),
                Duration.ofSeconds(3), values -> values.until(Duration.ofSeconds(3)),
                Duration.ofHours(1), values -> values.until(null));
        return calls.entrySet().stream().map(each -> Arguments.of(each.getKey(), each.getValue()));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("fixed")
    void theNearestSettingCounts(Duration expected, Consumer<Values> call) {
        assertTtl(call, ttl -> assertThat(ttl).contains(expected));
    }

    @Test
    void zeroIsNoExpiry() {
        assertTtl(values -> values.forEver(1), ttl -> assertThat(ttl).isEmpty());
    }

    static Stream<Object> inTenDays() {
        Instant time = Instant.now().plus(Duration.ofDays(10));
        return Stream.of(
                time,
                time.atOffset(ZoneOffset.ofHours(9)),
                time.atZone(ZoneId.of("America/Lima")),
                LocalDateTime.ofInstant(time, ZoneId.systemDefault()),
                Date.from(time),
                new java.sql.Date(time.toEpochMilli()));
    }

    @ParameterizedTest
    @MethodSource("inTenDays")
    void anExpressionMayGiveAPointInTime(Object time) {
        assertTtl(
                values -> values.until(time),
                ttl -> assertThat(ttl.orElseThrow()).isCloseTo(Duration.ofDays(10), Duration.ofHours(2)));
    }

    @Test
    void itComesBeforeATtlFunction() {
        runner.withBean(Values.class)
                .withBean(TtlFunction.class, () -> (cache, key, value) -> Duration.ofDays(1))
                .run(context -> {
                    context.getBean(Values.class).ofTheClass(1);

                    assertThat(Contexts.manager(context)
                                    .getNativeCache("values")
                                    .ttl(1))
                            .contains(Duration.ofMinutes(10));
                });
    }

    static Stream<Object> unusable() {
        return Stream.of(Instant.EPOCH, Duration.ofSeconds(-1), 30);
    }

    @ParameterizedTest
    @MethodSource("unusable")
    void aPutWithoutAUsableTimeRemovesTheOldValue(Object time) {
        runner.withBean(Values.class).run(context -> {
            context.getBean(Values.class).ofTheClass(1);

            assertThat(context.getBean(Values.class).until(time)).isSameAs(time);
            assertThat(Contexts.manager(context)
                            .getNativeCache("values")
                            .stats()
                            .keys())
                    .isZero();
        });
    }

    static class BadDuration {
        @Cacheable("values")
        @CacheTtl("soon")
        public String find(int id) {
            return "";
        }
    }

    static class BadExpression {
        @Cacheable("values")
        @CacheTtl(expression = "#token.expiry()")
        public String find(int id) {
            return "";
        }
    }

    static class MissingHash {
        @Cacheable("values")
        @CacheTtl(expression = "result.expiry()")
        public String find(int id) {
            return "";
        }
    }

    static class LiteralExpression {
        @Cacheable("values")
        @CacheTtl(expression = "30")
        public String find(int id) {
            return "";
        }
    }

    static class StoresNothing {
        @CacheTtl("1m")
        public String find(int id) {
            return "";
        }
    }

    @ParameterizedTest
    @ValueSource(
            classes = {
                BadDuration.class,
                BadExpression.class,
                MissingHash.class,
                LiteralExpression.class,
                StoresNothing.class
            })
    void aSlipStopsStartUpAndNamesTheMethod(Class<?> type) {
        runner.withBean(type)
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasStackTraceContaining("@CacheTtl cannot work on " + type.getName() + ".find"));
    }
}
