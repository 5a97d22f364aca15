package dev.keyspace.spring.internal.intercept;

import static dev.keyspace.spring.Contexts.manager;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.Contexts;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.core.ResolvableType;
import reactor.core.publisher.Flux;

@ExtendWith(OutputCaptureExtension.class)
class ChangedReturnTypeTest {
    @TempDir
    Path folder;

    static class Methods {
        private int loads;

        public int loads() {
            return loads;
        }

        private <T> T loaded(T value) {
            loads++;
            return value;
        }

        @Cacheable("c")
        public List<String> list(String key) {
            return loaded(List.of("new"));
        }

        @Cacheable("c")
        public int primitive(String key) {
            return loaded(1);
        }

        @Cacheable("c")
        public Optional<Long> optional(String key) {
            return loaded(Optional.of(1L));
        }

        @Cacheable("c")
        public Flux<String> flux(String key) {
            return loaded(Flux.just("new"));
        }

        @Cacheable(value = "c", sync = true)
        public Flux<String> syncFlux(String key) {
            return loaded(Flux.just("new"));
        }

        @CacheableAll(value = "c", idOf = "#result.toString()")
        public List<Long> all(List<String> ids) {
            return loaded(ids.stream().map(Long::valueOf).toList());
        }

        @Cacheable(value = "c", key = "#p0", sync = true)
        public CompletableFuture<String> text(String key, CompletableFuture<String> result) {
            return result;
        }

        @Cacheable(value = "c", key = "#p0", sync = true)
        public CompletableFuture<Long> number(String key) {
            return CompletableFuture.completedFuture(1L);
        }
    }

    private ApplicationContextRunner runner() {
        return Contexts.runner().withBean(Methods.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "keyspace.caches.c.store=serialized"})
    void aSnapshotsValueOfAnotherTypeIsReplaced(String store, CapturedOutput output) {
        ApplicationContextRunner runner = runner().withPropertyValues(
                        "keyspace.snapshot.file=" + folder.resolve("snapshot"))
                .withPropertyValues(store.isEmpty() ? new String[0] : new String[] {store});
        runner.run(context -> {
            Cache cache = manager(context).getCache("c");
            List.of("list", "list2", "int", "optional", "flux", "1").forEach(key -> cache.put(key, "old"));
            cache.put("null", null);
            cache.put("2", 20L);
        });
        runner.run(context -> {
            Methods methods = context.getBean(Methods.class);
            assertThat(manager(context).getNativeCache("c").stats().keys()).isEqualTo(8);
            for (int round = 0; round < 2; round++) {
                assertThat(methods.list("list")).containsExactly("new");
                assertThat(methods.list("list2")).containsExactly("new");
                assertThat(methods.primitive("int")).isEqualTo(1);
                assertThat(methods.primitive("null")).isEqualTo(1);
                assertThat(methods.optional("optional")).contains(1L);
                assertThat(methods.syncFlux("flux").collectList().block()).containsExactly("new");
                assertThat(methods.all(List.of("1", "2"))).containsExactly(1L, 20L);
                assertThat(methods.loads()).isEqualTo(7);
            }
        });
        assertThat(output.getAll())
                .containsOnlyOnce("holds a java.lang.String where " + Methods.class.getName()
                        + ".list needs java.util.List<java.lang.String>");
    }

    @Test
    void theOtherFormsThatSpringTakesAreHits() {
        runner().run(context -> {
            Methods methods = context.getBean(Methods.class);
            Cache cache = manager(context).getCache("c");
            cache.put("optional", Optional.of(2L));
            cache.put("null", null);
            cache.put("one", "old");

            assertThat(methods.optional("optional")).contains(2L);
            assertThat(methods.optional("null")).isEmpty();
            assertThat(methods.list("null")).isNull();
            assertThat(methods.flux("one").collectList().block()).containsExactly("old");
            assertThat(methods.loads()).isZero();
        });
    }

    @Test
    void aCallerThatJoinsTheLoadOfAnotherTypeRunsItsOwnMethod() {
        runner().run(context -> {
            Methods methods = context.getBean(Methods.class);
            CompletableFuture<String> source = new CompletableFuture<>();
            CompletableFuture<String> text = methods.text("k", source);
            CompletableFuture<Long> number = methods.number("k");
            source.complete("text");

            assertThat(text.join()).isEqualTo("text");
            assertThat(number.join()).isEqualTo(1L);
        });
    }

    @Test
    void aDeepCheckLooksAtOneElementOfEachContainer() {
        ValueType type = ValueType.of(
                "m", ResolvableType.forClassWithGenerics(Map.class, ResolvableType.forClass(String.class), longs()));

        assertThat(type.check(Map.of(), "c", true)).isTrue();
        assertThat(type.check(Map.of("k", List.of(1L)), "c", true)).isTrue();
        assertThat(type.check(Map.of(1, List.of(1L)), "c", true)).isFalse();
        assertThat(type.check(Map.of("k", List.of("old")), "c", true)).isFalse();
    }

    @Test
    void aMethodWhoseOwnResultDoesNotFitIsNoLongerChecked() {
        ValueType type = ValueType.of("m", longs());
        assertThat(type.check(List.of(1), "c", true)).isFalse();
        type.onResult(List.of(1L));
        assertThat(type.check(List.of(1), "c", true)).isFalse();
        type.onResult(List.of(1));
        assertThat(type.check(List.of(1), "c", true)).isTrue();
    }

    private static ResolvableType longs() {
        return ResolvableType.forClassWithGenerics(List.class, Long.class);
    }
}
