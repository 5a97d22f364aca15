package dev.keyspace.spring.internal.fastpath;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.Contexts;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;

/** Hits that skip Spring's interceptor give what it would. */
class FastHitTest {
    public record Query(int id, String name, List<Integer> parts, Map<String, Integer> extras) {
        static Query of(int id) {
            return new Query(id, id % 5 == 0 ? null : "n" + id % 3, id % 7 == 0 ? null : List.of(id), Map.of("x", id));
        }
    }

    /** A key that notes whether it was hashed from within Spring's interceptor. */
    public record Witness(Set<Boolean> intercepted) {
        @Override
        public int hashCode() {
            intercepted.add(StackWalker.getInstance()
                    .walk(frames ->
                            frames.anyMatch(each -> each.getClassName().equals(CacheAspectSupport.class.getName()))));
            return 1;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Witness;
        }
    }

    /** Each run gives a new number, and all methods share one cache, so any wrong key or wrong hit shows. */
    static class Methods {
        private final AtomicInteger runs = new AtomicInteger();

        @Cacheable("c")
        public Object plain(Object id) {
            return runs.incrementAndGet();
        }

        @Cacheable(cacheNames = "c", sync = true)
        public Object several(int id, String name) {
            return id % 4 == 0 ? null : runs.incrementAndGet();
        }

        @Cacheable("c")
        public Optional<Object> optional(int id) {
            return id % 2 == 0 ? Optional.empty() : Optional.of(runs.incrementAndGet());
        }

        @Cacheable(cacheNames = "c", key = "#query.name()", unless = "#result % 2 == 0")
        public Object property(Query query) {
            return runs.incrementAndGet();
        }

        @Cacheable(cacheNames = "c", key = "{#query.parts[0] % 3, #a0.name ?: 'none', #p0.extras['x'] > 4 ? 1 : -1}")
        public Object computed(Query query) {
            return runs.incrementAndGet();
        }

        @Cacheable(cacheNames = "c", key = "#p0.id", condition = "#p0.name?.length() > 1 and !(#p0.id >= 6)")
        public Object conditional(Query query) {
            return runs.incrementAndGet();
        }

        @Cacheable(cacheNames = "c", key = "#id", condition = "#flag")
        public Object converted(Object id, Object flag) {
            return runs.incrementAndGet();
        }

        @Cacheable(cacheNames = "c", key = "#root.methodName + #id", condition = "args[0] != 3")
        public Object rooted(int id) {
            return runs.incrementAndGet();
        }

        @Cacheable(cacheNames = "c", key = "{targetClass.simpleName, methodName, #root.args[0], #root.caches[0].name}")
        public Object withTheCaches(int id) {
            return runs.incrementAndGet();
        }

        @Cacheable(cacheNames = "c", key = "{#root.targetClass.name, #root.methodName, #root.args[0]}")
        public Object named(Object id) {
            return runs.incrementAndGet();
        }

        @Cacheable(cacheNames = "c", key = "#lines.next()")
        public Object consumedByAMethod(Iterator<Integer> lines) {
            return runs.incrementAndGet() + " " + lines.next();
        }

        @Cacheable(cacheNames = "c", key = "#counter.andIncrement", condition = "#permits.tryAcquire()")
        public Object counted(AtomicInteger counter, Semaphore permits) {
            return runs.incrementAndGet() + " " + counter + permits.availablePermits();
        }

        @Cacheable(cacheNames = "c", key = "#lines.next")
        public Object consumedByAProperty(Iterator<Integer> lines) {
            return runs.incrementAndGet() + " " + lines.next();
        }

        @Cacheable(
                cacheNames = "c",
                key = "#query.name().concat('x') + #query.parts.size()",
                condition = "#witness.intercepted != null and #witness.hashCode() > 0")
        public Object read(Query query, Witness witness) {
            return runs.incrementAndGet();
        }

        @CacheEvict("c")
        public Object evict(int id) {
            return id;
        }
    }

    private static final List<BiFunction<Methods, Integer, Object>> CALLS = List.of(
            Methods::plain,
            (methods, id) -> methods.plain(id == 0 ? null : new int[] {id}),
            (methods, id) -> methods.several(id, "a"),
            Methods::optional,
            (methods, id) -> methods.property(Query.of(id)),
            (methods, id) -> methods.computed(Query.of(id)),
            (methods, id) -> methods.conditional(Query.of(id)),
            (methods, id) -> methods.converted(
                    id, List.of(true, false, "yes", "no", "what").get(id % 5)),
            (methods, id) ->
                    methods.consumedByAMethod(List.of(id, id + 1, id + 2).iterator()),
            (methods, id) ->
                    methods.consumedByAProperty(List.of(id, id + 1, id + 2).iterator()),
            (methods, id) -> methods.counted(new AtomicInteger(id), new Semaphore(3)),
            Methods::rooted,
            Methods::withTheCaches,
            Methods::named,
            Methods::evict);

    private static List<Object> outcomes(ApplicationContext context) {
        Methods methods = context.getBean(Methods.class);
        Random random = new Random(1);
        List<Object> outcomes = new ArrayList<>();
        for (int i = 0; i < 3_000; i++) {
            try {
                outcomes.add(CALLS.get(random.nextInt(CALLS.size())).apply(methods, random.nextInt(10)));
            } catch (RuntimeException failure) {
                outcomes.add(failure.getClass());
            }
        }
        return outcomes;
    }

    @Test
    void everyResultAndFailureIsThatOfSpringsOwnManager() {
        List<Object> expected = new ArrayList<>();
        Contexts.runner()
                .withBean(Methods.class)
                .withBean(CacheManager.class, ConcurrentMapCacheManager::new)
                .run(context -> expected.addAll(outcomes(context)));

        Contexts.runner()
                .withBean(Methods.class)
                .run(context -> assertThat(outcomes(context)).isEqualTo(expected));
    }

    public interface Mapper {
        @Cacheable(cacheNames = "c", key = "#p0")
        String find(String p1, String p0);
    }

    @Test
    void aBeanThatIsAJdkProxyHasItsInterfacesParameterNames() {
        Mapper target = (Mapper) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Mapper.class},
                (proxy, method, arguments) -> method.getName().equals("find")
                        ? List.of(arguments).toString()
                        : method.invoke(this, arguments));
        Contexts.runner().withBean(Mapper.class, () -> target).run(context -> {
            assertThat(context.getBean(Mapper.class).find("a", "b")).isEqualTo("[a, b]");
            assertThat(context.getBean(Mapper.class).find("b", "a")).isEqualTo("[b, a]");
        });
    }

    @Test
    void accessorsAndTheMethodsOfImmutableValuesKeepTheFastHit() {
        Contexts.runner().withBean(Methods.class).run(context -> {
            Methods methods = context.getBean(Methods.class);
            methods.read(Query.of(1), new Witness(new HashSet<>()));
            Witness witness = new Witness(new HashSet<>());

            assertThat(methods.read(Query.of(1), witness)).isEqualTo(1);
            assertThat(witness.intercepted()).containsOnly(false);
        });
    }

    @Test
    void theRootsArgumentsAndNamesKeepTheFastHit() {
        Contexts.runner().withBean(Methods.class).run(context -> {
            Methods methods = context.getBean(Methods.class);
            methods.named(new Witness(new HashSet<>()));
            Witness witness = new Witness(new HashSet<>());

            assertThat(methods.named(witness)).isEqualTo(1);
            assertThat(witness.intercepted()).containsOnly(false);
        });
    }

    @Test
    void aHitSkipsTheInterceptorAndEachCallIsCountedOnce() {
        Contexts.runner().withBean(Methods.class).run(context -> {
            Methods methods = context.getBean(Methods.class);
            Witness key = new Witness(new HashSet<>());
            methods.plain(key);
            methods.converted(key, true);
            assertThat(key.intercepted()).contains(true);

            key.intercepted().clear();
            assertThat(methods.plain(key)).isEqualTo(1);
            assertThat(methods.converted(key, true)).isEqualTo(1);
            assertThat(key.intercepted()).containsOnly(false);

            methods.plain("another");
            assertThat(methods.converted(key, false)).isEqualTo(3);
            var stats = Contexts.manager(context).getNativeCache("c").stats();
            assertThat(stats.hits()).isEqualTo(3);
            assertThat(stats.misses()).isEqualTo(2);
        });
    }
}
