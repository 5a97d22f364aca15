package dev.keyspace.spring;

import static dev.keyspace.spring.Contexts.manager;
import static dev.keyspace.spring.Contexts.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.WriteRefusedException;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;
import org.springframework.core.task.TaskExecutor;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Spring's cache contract, through the annotations and through {@link Cache}. */
@Timeout(60)
public class ContractTest {
    private final AtomicLong nanos = new AtomicLong();
    private final Deque<Runnable> executor = new ConcurrentLinkedDeque<>();
    private final AtomicInteger calls = new AtomicInteger();

    private Duration cost = Duration.ZERO;

    /** Each method runs the body that it is given, and is cached under its first argument. */
    @org.springframework.cache.annotation.CacheConfig(cacheNames = "c")
    public static class Methods {
        @Cacheable(key = "#p0")
        public String plain(String key, Callable<String> body) throws Exception {
            return body.call();
        }

        @Cacheable(key = "#p0", sync = true)
        public String sync(String key, Callable<String> body) throws Exception {
            return body.call();
        }

        @Cacheable(key = "#p0")
        public CompletableFuture<String> future(String key, Callable<CompletableFuture<String>> body) throws Exception {
            return body.call();
        }

        @Cacheable(key = "#p0", sync = true)
        public CompletableFuture<String> syncFuture(String key, Callable<CompletableFuture<String>> body)
                throws Exception {
            return body.call();
        }

        @Cacheable(key = "#p0")
        public Mono<String> mono(String key, Mono<String> body) {
            return body;
        }

        @Cacheable(key = "#p0", sync = true)
        public Mono<String> syncMono(String key, Mono<String> body) {
            return body;
        }

        @Cacheable(key = "#p0", sync = true)
        public Flux<String> syncFlux(String key, Flux<String> body) {
            return body;
        }

        @CachePut(key = "#p0")
        public String put(String key, String value) {
            return value;
        }

        @CacheEvict
        public void evict(String key) {}

        @CacheEvict(allEntries = true, beforeInvocation = true)
        public void clear() {}
    }

    private interface Scenario {
        void run(Methods methods, Cache cache) throws Exception;
    }

    /** Further properties under which the whole contract must hold too. */
    String[] properties() {
        return new String[0];
    }

    private void with(Scenario scenario, String... properties) {
        Contexts.runner()
                .withBean(Methods.class)
                .withBean("applicationTaskExecutor", TaskExecutor.class, () -> executor::add)
                .withBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get))
                .withPropertyValues(properties())
                .withPropertyValues(properties)
                .run(context -> scenario.run(
                        context.getBean(Methods.class), manager(context).getCache("c")));
    }

    private String counted(String value) {
        nanos.addAndGet(cost.toNanos());
        calls.incrementAndGet();
        return value;
    }

    private List<String> throughEveryPath(Methods methods, String value) throws Exception {
        return Arrays.asList(
                methods.plain("plain", () -> counted(value)),
                methods.sync("sync", () -> counted(value)),
                methods.future("future", () -> CompletableFuture.completedFuture(counted(value)))
                        .get(),
                methods.syncFuture("syncFuture", () -> CompletableFuture.completedFuture(counted(value)))
                        .get(),
                methods.mono("mono", Mono.fromSupplier(() -> counted(value))).block(),
                methods.syncMono("syncMono", Mono.fromSupplier(() -> counted(value)))
                        .block());
    }

    @ParameterizedTest
    @CsvSource({"value,true,6", ",true,6", "value,false,6", ",false,12"})
    void everyPathFollowsOneRuleForValuesNullsAndTtl(String value, boolean cacheNulls, int callsInTwoRounds) {
        with(
                (methods, cache) -> {
                    assertThat(throughEveryPath(methods, value)).containsOnly(value);
                    assertThat(throughEveryPath(methods, value)).containsOnly(value);
                    assertThat(calls).hasValue(callsInTwoRounds);
                    nanos.set(Duration.ofSeconds(11).toNanos());
                    assertThat(throughEveryPath(methods, "later")).containsOnly("later");
                },
                "keyspace.defaults.ttl=10s",
                "keyspace.defaults.cache-null-values=" + cacheNulls);
    }

    @Test
    void putsAndEvictions() {
        with((methods, cache) -> {
            methods.put("a", "1");
            methods.put("b", "2");
            assertThat(methods.plain("a", () -> "unused")).isEqualTo("1");
            methods.evict("a");
            assertThat(cache.get("a")).isNull();
            methods.clear();
            assertThat(cache.get("b")).isNull();
        });
    }

    @Test
    void theCacheInterface() {
        with((methods, cache) -> {
            assertThat(cache.getName()).isEqualTo("c");
            assertThat(cache.retrieve("k")).isNull();
            assertThat(cache.putIfAbsent("k", NullValue.INSTANCE)).isNull();
            assertThat(cache.putIfAbsent("k", "other").get()).isNull();
            assertThat(((Cache.ValueWrapper) cache.retrieve("k").get()).get()).isNull();
            assertThat(cache.retrieve("k", () -> CompletableFuture.completedFuture("unused"))
                            .get())
                    .isNull();
            assertThat(cache.get("k", String.class)).isNull();
            ((KeyspaceCache<?, ?>) cache.getNativeCache())
                    .scan((key, value) -> assertThat(value).isNull());
            cache.put("k", 1);
            assertThatThrownBy(() -> cache.get("k", String.class)).isInstanceOf(IllegalStateException.class);
            assertThat(List.of(cache.evictIfPresent("k"), cache.evictIfPresent("k"), cache.invalidate()))
                    .containsExactly(true, false, false);
            cache.put(new SimpleKey("a", 1), 1);
            assertThat(cache.get(new SimpleKey("a", 1), Integer.class)).isOne();
            assertThat(cache.invalidate()).isTrue();
        });
    }

    @Test
    void aNullThatIsNotCachedRemovesTheOldValue() {
        with(
                (methods, cache) -> {
                    methods.put("k", "old");
                    methods.put("k", null);
                    assertThat(cache.get("k")).isNull();
                },
                "keyspace.defaults.cache-null-values=false");
    }

    @Test
    void reactiveCallersShareOneLoadAndMayCancel() {
        with((methods, cache) -> {
            CompletableFuture<String> source = new CompletableFuture<>();
            Mono<String> mono = Mono.fromFuture(source).doOnSubscribe(subscription -> calls.incrementAndGet());
            methods.syncMono("mono", mono).subscribe().dispose();
            CompletableFuture<String> second = methods.syncMono("mono", mono).toFuture();
            methods.syncFlux("flux", mono.flux()).subscribe().dispose();
            CompletableFuture<List<String>> list =
                    methods.syncFlux("flux", mono.flux()).collectList().toFuture();
            source.complete("loaded");
            assertThat(second.get()).isEqualTo("loaded");
            assertThat(list.get()).containsExactly("loaded");
            assertThat(calls).hasValue(2);
        });
    }

    @Test
    void callersGetTheMethodsOwnException() {
        IOException failure = new IOException("thrown by the test");
        with((methods, cache) -> {
            AtomicReference<CompletableFuture<String>> joined = new AtomicReference<>();
            assertThatThrownBy(() -> methods.sync("k", () -> {
                        joined.set(
                                CompletableFuture.supplyAsync(() -> cache.<String>retrieve("k", CompletableFuture::new))
                                        .join());
                        throw failure;
                    }))
                    .isSameAs(failure);
            assertThatThrownBy(joined.get()::get).cause().isSameAs(failure);
            assertThatThrownBy(() -> methods.syncFuture("k", () -> {
                        throw failure;
                    }))
                    .isSameAs(failure);
            assertThatThrownBy(methods.syncFuture("k", () -> CompletableFuture.failedFuture(failure))::get)
                    .cause()
                    .isSameAs(failure);
            assertThatThrownBy(methods.syncMono("k", Mono.error(failure))::block)
                    .cause()
                    .isSameAs(failure);
            assertThat(methods.sync("k", () -> "recovered")).isEqualTo("recovered");
        });
    }

    @Test
    void nestedLoadsCompleteAndCircularOnesFail() {
        with((methods, cache) -> {
            assertThat(methods.sync("Aa", () -> methods.sync("BB", () -> "inner")))
                    .isEqualTo("inner");
            assertThatThrownBy(() -> methods.sync("k", () -> methods.sync("k", () -> "never")))
                    .hasMessageContaining("Circular load");
        });
    }

    @Test
    void anEvictionDuringALoadWins() {
        with((methods, cache) -> {
            CompletableFuture<String> slow = new CompletableFuture<>();
            CompletableFuture<String> before = methods.syncFuture("k", () -> slow);
            methods.evict("k");
            assertThat(methods.sync("k", () -> "new")).isEqualTo("new");
            slow.complete("old");
            assertThat(before.get()).isEqualTo("old");
            assertThat(cache.get("k", String.class)).isEqualTo("new");
        });
    }

    @Test
    void refreshRunsOnTheApplicationsExecutor() {
        with(
                (methods, cache) -> {
                    methods.sync("k", () -> "old");
                    nanos.set(Duration.ofSeconds(2).toNanos());
                    assertThat(methods.sync("k", () -> counted("new"))).isEqualTo("old");
                    assertThat(calls).hasValue(0);
                    executor.pop().run();
                    until(() -> "new".equals(cache.get("k", String.class)));
                },
                "keyspace.caches.c.refresh-after=1s");
    }

    @Test
    void onFullThrowRaisesTheRefusal() {
        with(
                (methods, cache) -> assertThatThrownBy(() -> methods.sync("k", () -> "x".repeat(5_000)))
                        .isInstanceOf(WriteRefusedException.class),
                "keyspace.on-full=throw",
                "keyspace.maxmemory=1kb");
    }

    @Test
    void everyPathMeasuresItsCost() {
        with((methods, cache) -> {
            cost = Duration.ofSeconds(1);
            throughEveryPath(methods, "value");
            throughEveryPath(methods, "unused");
            assertThat(((KeyspaceCache<?, ?>) cache.getNativeCache()).stats().timeSaved())
                    .isBetween(Duration.ofMillis(5_900), Duration.ofMillis(6_100));
        });
    }
}
