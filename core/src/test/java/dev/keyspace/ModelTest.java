package dev.keyspace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.internal.store.EngineAudit;
import dev.keyspace.internal.table.TableTest;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** Random operations against a map with deadlines. The model learns of evictions, and of nothing else, by listening. */
class ModelTest {
    enum Kind {
        GET,
        PUT,
        PUT_WITH_TTL,
        PUT_IF_ABSENT,
        KEEP_TTL,
        REMOVE,
        EXPIRE,
        PERSIST,
        WAIT,
        MAINTAIN,
        REMOVE_IF
    }

    record Operation(Kind kind, int cache, int key, int amount) {}

    record Held(String value, long deadline) {}

    @Provide
    Arbitrary<List<Operation>> operations() {
        return Combinators.combine(
                        Arbitraries.of(Kind.class),
                        Arbitraries.integers().between(0, 1),
                        Arbitraries.integers().between(0, 31),
                        Arbitraries.integers().between(1, 200))
                .as(Operation::new)
                .list()
                .ofMinSize(100)
                .ofMaxSize(400);
    }

    @Property(seed = "20261220", tries = 200)
    void behavesLikeAMapWithDeadlines(@ForAll("operations") List<Operation> operations, @ForAll EvictionPolicy policy) {
        Run run = new Run(policy);
        for (Operation operation : operations) {
            run.apply(operation);
            run.compare();
        }
        EngineAudit.audit(run.keyspace.engine());
    }

    private static final class Run {
        static final long BUDGET = 4_000;
        static final long NEVER = Long.MAX_VALUE;

        final FakeClock clock = new FakeClock();
        final Map<String, Map<Object, Held>> model = Map.of("0", new HashMap<>(), "1", new HashMap<>());
        final Keyspace keyspace;
        long now;

        Run(EvictionPolicy policy) {
            keyspace = Keyspace.builder()
                    .settings(KeyspaceSettings.defaults().withMaxmemory(BUDGET).withPolicy(policy))
                    .cacheSettings(name -> CacheSettings.defaults().withMaxEntries(name.equals("0") ? 0 : 8))
                    .clock(clock)
                    .random(new Random(1)::nextLong)
                    .backgroundThread(false)
                    .listenerExecutor(Runnable::run)
                    .removalListener((cache, key, value, cause) -> {
                        if (cause == RemovalCause.EVICTED) {
                            Held held = model.get(cache).remove(key);
                            assertThat(held.value).isEqualTo(value);
                            assertThat(policy != EvictionPolicy.NOEVICTION
                                            && (!policy.isVolatile() || held.deadline != NEVER))
                                    .isTrue();
                        }
                    })
                    .build();
        }

        void apply(Operation operation) {
            KeyspaceCache<String, String> cache = keyspace.cache("" + operation.cache);
            Map<Object, Held> map = model.get(cache.name());
            String key = operation.key < 16 ? TableTest.colliding(operation.key, 4) : "k" + operation.key;
            String value = "v".repeat(operation.amount);
            Duration time = Duration.ofMillis(operation.amount);
            long deadline = now + operation.amount;
            Held held = map.get(key);
            switch (operation.kind) {
                case GET -> assertThat(cache.get(key)).isEqualTo(held == null ? null : held.value);
                case PUT -> written(map, key, cache.put(key, value), new Held(value, NEVER));
                case PUT_WITH_TTL -> written(map, key, cache.put(key, value, time), new Held(value, deadline));
                case KEEP_TTL -> {
                    boolean stored = cache.putKeepingTtl(key, value);
                    written(map, key, stored, new Held(value, map.containsKey(key) ? held.deadline : NEVER));
                }
                case PUT_IF_ABSENT -> {
                    assertThat(cache.putIfAbsent(key, value)).isEqualTo(held == null ? null : held.value);
                    written(map, key, cache.containsKey(key), held == null ? new Held(value, NEVER) : held);
                }
                case REMOVE -> assertThat(cache.remove(key)).isEqualTo(map.remove(key) != null);
                case EXPIRE -> {
                    if (cache.expire(key, time)) {
                        map.put(key, new Held(held.value, deadline));
                    }
                }
                case PERSIST -> {
                    assertThat(cache.persist(key)).isEqualTo(held != null);
                    map.computeIfPresent(key, (k, old) -> new Held(old.value, NEVER));
                }
                case WAIT -> {
                    now += operation.amount / 4;
                    clock.advance(Duration.ofMillis(operation.amount / 4));
                    model.values().forEach(each -> each.values().removeIf(entry -> now > entry.deadline));
                }
                case MAINTAIN -> keyspace.maintain();
                case REMOVE_IF -> {
                    cache.removeIf((k, v) -> v.length() == operation.amount);
                    map.values().removeIf(entry -> entry.value.equals(value));
                }
            }
        }

        private static void written(Map<Object, Held> map, String key, boolean stored, Held held) {
            map.compute(key, (k, old) -> stored ? held : null);
        }

        void compare() {
            model.forEach((name, expected) -> {
                KeyspaceCache<Object, String> cache = keyspace.cache(name);
                Map<Object, Held> actual = new HashMap<>();
                cache.scan((key, value) -> actual.put(
                        key,
                        new Held(
                                value,
                                cache.ttl(key).map(ttl -> now + ttl.toMillis()).orElse(NEVER))));
                assertThat(actual).isEqualTo(expected);
            });
            assertThat(keyspace.stats().usedMemory()).isLessThanOrEqualTo(BUDGET);
        }
    }
}
