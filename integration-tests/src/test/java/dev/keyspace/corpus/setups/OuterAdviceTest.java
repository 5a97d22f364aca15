package dev.keyspace.corpus.setups;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;
import org.springframework.core.annotation.Order;
import org.springframework.security.access.prepost.PostFilter;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextImpl;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A background refresh passes the advice outside the cache's too. What that does to the result must not be cached. */
class OuterAdviceTest {
    private final Application application = new Application();

    @Configuration(proxyBeanMethods = false)
    @EnableMethodSecurity
    @EnableAspectJAutoProxy
    static class Advising {}

    /** Each load gives one document of each user, with the number of the load. */
    static class Documents {
        private final AtomicInteger loads = new AtomicInteger();

        @Cacheable(value = "documents", sync = true)
        @PostFilter("filterObject.startsWith(authentication.name)")
        public List<String> postFiltered() {
            return load();
        }

        @Cacheable(value = "documents", sync = true)
        public List<String> replaced() {
            return load();
        }

        @Cacheable(value = "documents", sync = true)
        public CompletableFuture<List<String>> changedInAFuture() {
            return completedFuture(load());
        }

        @Cacheable(value = "documents", sync = true)
        public Mono<List<String>> changedInAMono() {
            return Mono.fromSupplier(this::load);
        }

        @Cacheable(value = "documents", sync = true)
        public Flux<String> filteredInAFlux() {
            return Flux.defer(() -> Flux.fromIterable(load()));
        }

        private List<String> load() {
            int load = loads.incrementAndGet();
            return new ArrayList<>(List.of("alice " + load, "bob " + load));
        }
    }

    /** Leaves only the current user's documents, either in a new result or by changing the list that it is given. */
    @Aspect
    @Order(0)
    @SuppressWarnings("unchecked")
    static class OwnDocuments {
        @Around("execution(* replaced())")
        public Object replace(ProceedingJoinPoint call) throws Throwable {
            return keepOwn(new ArrayList<>((List<String>) call.proceed()), user());
        }

        @Around("execution(* changedInAFuture())")
        public Object changeInAFuture(ProceedingJoinPoint call) throws Throwable {
            String user = user();
            return ((CompletableFuture<List<String>>) call.proceed()).thenApply(all -> keepOwn(all, user));
        }

        @Around("execution(* changedInAMono())")
        public Object changeInAMono(ProceedingJoinPoint call) throws Throwable {
            String user = user();
            return ((Mono<List<String>>) call.proceed()).map(all -> keepOwn(all, user));
        }

        @Around("execution(* filteredInAFlux())")
        public Object filterInAFlux(ProceedingJoinPoint call) throws Throwable {
            String user = user();
            return ((Flux<String>) call.proceed()).filter(document -> document.startsWith(user));
        }

        private static List<String> keepOwn(List<String> documents, String user) {
            documents.removeIf(document -> !document.startsWith(user));
            return documents;
        }

        private static String user() {
            return SecurityContextHolder.getContext().getAuthentication().getName();
        }
    }

    enum Filter {
        POST_FILTER(Documents::postFiltered),
        NEW_LIST(Documents::replaced),
        FUTURE(documents -> documents.changedInAFuture().join()),
        MONO(documents -> documents.changedInAMono().block(Application.PATIENCE)),
        FLUX(documents -> documents.filteredInAFlux().collectList().block(Application.PATIENCE));

        private final Function<Documents, List<String>> call;

        Filter(Function<Documents, List<String>> call) {
            this.call = call;
        }

        List<String> callAs(String user, Documents documents) {
            SecurityContextHolder.setContext(
                    new SecurityContextImpl(new TestingAuthenticationToken(user, "", "ROLE_USER")));
            try {
                return call.apply(documents);
            } finally {
                SecurityContextHolder.clearContext();
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aRefreshForOneUserCachesTheDocumentsOfAll(Filter filter) {
        application
                .with(Advising.class, Documents.class, OwnDocuments.class)
                .withPropertyValues(
                        "keyspace.caches.documents.store=serialized",
                        "keyspace.caches.documents.ttl=1h",
                        "keyspace.caches.documents.refresh-after=1m")
                .run(context -> {
                    Documents documents = context.getBean(Documents.class);
                    assertThat(filter.callAs("alice", documents)).containsExactly("alice 1");
                    assertThat(filter.callAs("bob", documents))
                            .as("after the first load")
                            .containsExactly("bob 1");

                    application.pass(Duration.ofMinutes(2));
                    assertThat(filter.callAs("alice", documents)).containsExactly("alice 1");
                    application.finishBackgroundRefresh();

                    assertThat(filter.callAs("bob", documents))
                            .as("after the refresh")
                            .containsExactly("bob 2");
                    assertThat(filter.callAs("alice", documents)).containsExactly("alice 2");
                });
    }
}
