package dev.keyspace.spring.internal.cache;

import static dev.keyspace.spring.internal.transaction.Shop.elsewhere;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCustomizer;
import io.micrometer.context.ContextRegistry;
import java.io.IOException;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;
import org.springframework.core.annotation.Order;
import org.springframework.core.task.TaskExecutor;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.function.ThrowingFunction;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** refresh-after through the annotations. Background tasks are queued, and each runs on a new thread. */
@Timeout(60)
@ExtendWith(OutputCaptureExtension.class)
class RefreshTest {
    private static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "default");

    private final AtomicLong nanos = new AtomicLong();
    private final Deque<Runnable> queued = new ConcurrentLinkedDeque<>();

    @Retention(RetentionPolicy.RUNTIME)
    @interface Audited {}

    /** A parameter that callers reuse. */
    public static class Query {
        public volatile int page;
    }

    @CacheConfig(cacheNames = "c")
    public static class Methods {
        private volatile Callable<String> source = () -> "old";

        public void setSource(Callable<String> newSource) {
            source = newSource;
        }

        public String tenant() {
            return TENANT.get();
        }

        @Cacheable(key = "#p0.page", sync = true)
        public String page(Query query) throws Exception {
            return source.call() + query.page;
        }

        @Cacheable(key = "#root.target.tenant()", sync = true)
        public String ofTenant() throws Exception {
            return source.call() + " of " + TENANT.get();
        }

        @Audited
        @Transactional
        @Cacheable(key = "'advised'", sync = true)
        public String advised() throws Exception {
            return source.call();
        }

        @Cacheable(key = "'sync'", sync = true)
        public String sync() throws Exception {
            return source.call();
        }

        @Cacheable(key = "'syncMono'", sync = true)
        public Mono<String> syncMono() {
            return Mono.fromCallable(source);
        }

        @Cacheable(key = "'syncFuture'", sync = true)
        public CompletableFuture<String> syncFuture() throws Exception {
            return CompletableFuture.completedFuture(source.call());
        }

        @Cacheable(key = "'plain'")
        public String plain() throws Exception {
            return source.call();
        }

        @Cacheable(key = "'optional'")
        public Optional<String> optional() throws Exception {
            return Optional.of(source.call());
        }

        @Cacheable(key = "'future'")
        public CompletableFuture<String> future() {
            return Mono.fromCallable(source).toFuture();
        }

        @Cacheable(key = "'mono'")
        public Mono<String> mono() throws Exception {
            return Mono.just(source.call());
        }

        @Cacheable(key = "'flux'")
        public Flux<String> flux() {
            return Flux.concat(Mono.just("first"), Mono.fromCallable(source));
        }
    }

    /** Calls one of the methods. */
    enum Kind {
        SYNC(Methods::sync),
        SYNC_MONO(methods -> methods.syncMono().block()),
        SYNC_FUTURE(methods -> methods.syncFuture().join()),
        PLAIN(Methods::plain),
        OPTIONAL(methods -> methods.optional().orElseThrow()),
        FUTURE(methods -> methods.future().join()),
        MONO(methods -> methods.mono().block()),
        FLUX(methods -> methods.flux().skip(1).single().block());

        final ThrowingFunction<Methods, String> call;

        Kind(ThrowingFunction<Methods, String> call) {
            this.call = call;
        }
    }

    private ApplicationContextRunner runner(String... properties) {
        return Contexts.runner()
                .withBean(Methods.class)
                .withBean("applicationTaskExecutor", TaskExecutor.class, () -> queued::add)
                .withBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get))
                .withPropertyValues("keyspace.defaults.refresh-after=10s")
                .withPropertyValues(properties);
    }

    private void pass(int seconds) {
        nanos.addAndGet(TimeUnit.SECONDS.toNanos(seconds));
    }

    private void runQueued() {
        while (!queued.isEmpty()) {
            CompletableFuture.runAsync(queued.pop(), task -> new Thread(task).start())
                    .join();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aFailingSourceIsTriedOnceForEachRetryAfterAndNoCallerNotices(Kind kind) {
        for (String where : List.of("background", "caller")) {
            runner("keyspace.defaults.refresh-in=" + where).run(context -> {
                Methods methods = context.getBean(Methods.class);
                AtomicInteger calls = new AtomicInteger();
                kind.call.apply(methods);
                methods.setSource(() -> {
                    calls.incrementAndGet();
                    throw new IOException("down");
                });
                pass(11);
                for (int read = 0; read < 100; read++) {
                    assertThat(kind.call.apply(methods)).isEqualTo("old");
                    runQueued();
                }
                assertThat(calls).hasValue(1);
                methods.setSource(() -> "new");
                pass(4);
                assertThat(kind.call.apply(methods)).isEqualTo("old");
                pass(1);
                boolean inBackground = where.equals("background") && kind.name().startsWith("SYNC");
                assertThat(kind.call.apply(methods)).isEqualTo(inBackground ? "old" : "new");
                runQueued();
                methods.setSource(() -> "unused");
                assertThat(kind.call.apply(methods)).isEqualTo("new");
            });
        }
    }

    @ParameterizedTest
    @EnumSource
    void whileOneCallerRefreshesOthersAreServedAndAnEvictionWins(Kind kind) {
        runner("keyspace.defaults.refresh-in=caller").run(context -> {
            Methods methods = context.getBean(Methods.class);
            kind.call.apply(methods);
            methods.setSource(() -> {
                String served = elsewhere(() -> kind.call.apply(methods));
                Contexts.manager(context).getCache("c").clear();
                return "after " + served;
            });
            pass(11);
            assertThat(kind.call.apply(methods)).isEqualTo("after old");
            assertThat(Contexts.manager(context).getNativeCache("c").stats().keys())
                    .isZero();
        });
    }

    private static List<String> pages(Methods methods, Query query) throws Exception {
        List<String> pages = new ArrayList<>();
        for (query.page = 0; query.page < 3; query.page++) {
            pages.add(methods.page(query));
        }
        return pages;
    }

    @Test
    void aReusedArgumentMovesTheRefreshToTheCaller(CapturedOutput log) {
        runner().run(context -> {
            Methods methods = context.getBean(Methods.class);
            Query query = new Query();
            pages(methods, query);
            methods.setSource(() -> "new");
            pass(11);
            pages(methods, query);
            runQueued();
            assertThat(pages(methods, query)).containsExactly("new0", "new1", "new2");
            assertThat(queued).isEmpty();
            assertThat(log.getAll())
                    .containsOnlyOnce("Methods.page was dropped")
                    .contains("refresh-in: caller");
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anArgumentThatChangesWhileTheMethodRunsIsNoticed(boolean changesBack) {
        runner().run(context -> {
            Methods methods = context.getBean(Methods.class);
            Query query = new Query();
            pages(methods, query);
            query.page = 0;
            pass(11);
            methods.page(query);
            methods.setSource(() -> {
                query.page = 1;
                methods.setSource(() -> "new");
                methods.page(query);
                query.page = changesBack ? 0 : 1;
                return "of another page";
            });
            queued.pop().run();
            assertThat(Contexts.manager(context).getCache("c").get(0, String.class))
                    .isEqualTo("old0");
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aThreadLocalInTheKeyIsCarriedAlongOrMovesTheRefreshToTheCaller(boolean propagated) {
        if (propagated) {
            ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT);
        }
        TENANT.set("acme");
        try {
            runner().run(context -> {
                Methods methods = context.getBean(Methods.class);
                methods.ofTenant();
                methods.setSource(() -> "new");
                pass(11);
                assertThat(methods.ofTenant()).isEqualTo("old of acme");
                runQueued();
                assertThat(Contexts.manager(context).getCache("c").get("acme", String.class))
                        .isEqualTo(propagated ? "new of acme" : "old of acme");
                assertThat(methods.ofTenant()).isEqualTo("new of acme");
            });
        } finally {
            TENANT.remove();
            ContextRegistry.getInstance().removeThreadLocalAccessor("tenant");
        }
    }

    @Aspect
    static class Audit {
        final AtomicInteger seen = new AtomicInteger();

        @Before("execution(* advised())")
        public void before() {
            seen.incrementAndGet();
        }

        @Around(value = "@annotation(audited)", argNames = "call,audited")
        public Object around(ProceedingJoinPoint call, Audited audited) throws Throwable {
            return call.proceed();
        }
    }

    @Configuration(proxyBeanMethods = false)
    @EnableAspectJAutoProxy
    @EnableTransactionManagement(order = 0)
    static class TransactionsFirst {
        @Bean
        PlatformTransactionManager transactionManager() {
            return new DataSourceTransactionManager(
                    new org.springframework.jdbc.datasource.DriverManagerDataSource("jdbc:h2:mem:"));
        }
    }

    @Test
    void theMethodKeepsAllItsAdviceInTheBackground() {
        runner("keyspace.transaction-aware=true")
                .withUserConfiguration(TransactionsFirst.class)
                .withBean(Audit.class)
                .run(context -> {
                    Methods methods = context.getBean(Methods.class);
                    methods.advised();
                    methods.setSource(
                            () -> "in a transaction: " + TransactionSynchronizationManager.isActualTransactionActive());
                    pass(11);
                    assertThat(methods.advised()).isEqualTo("old");
                    runQueued();
                    assertThat(context.getBean(Audit.class).seen).hasValue(2);
                    assertThat(methods.advised()).isEqualTo("in a transaction: true");
                });
    }

    @Aspect
    @Order(0)
    static class OnlyForTenants {
        @Before("execution(* sync())")
        public void check() {
            if (TENANT.get().equals("default")) {
                throw new SecurityException("no tenant");
            }
        }
    }

    @Test
    void adviceThatNeedsTheCallersThreadMovesTheRefreshThere() {
        runner().withUserConfiguration(TransactionsFirst.class)
                .withBean(OnlyForTenants.class)
                .run(context -> {
                    Methods methods = context.getBean(Methods.class);
                    TENANT.set("acme");
                    try {
                        methods.sync();
                        methods.setSource(() -> "new");
                        pass(11);
                        methods.sync();
                        runQueued();
                        assertThat(methods.sync()).isEqualTo("new");
                    } finally {
                        TENANT.remove();
                    }
                });
    }

    @Test
    void aBackgroundRefreshNeverJoinsTheCallersTransaction() {
        runner().withUserConfiguration(TransactionsFirst.class).run(context -> {
            Methods methods = context.getBean(Methods.class);
            methods.sync();
            methods.setSource(() -> "resources: "
                    + TransactionSynchronizationManager.getResourceMap().size());
            pass(11);
            new TransactionTemplate(context.getBean(PlatformTransactionManager.class)).executeWithoutResult(status -> {
                Kind.SYNC.call.apply(methods);
                queued.pop().run();
                assertThat(TransactionSynchronizationManager.getResourceMap()).hasSize(1);
                assertThat(TransactionSynchronizationManager.isActualTransactionActive())
                        .isTrue();
            });
            assertThat(methods.sync()).isEqualTo("resources: 0");
        });
    }
}
