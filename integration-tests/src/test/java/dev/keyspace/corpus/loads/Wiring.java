package dev.keyspace.corpus.loads;

import java.util.function.Function;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.transaction.annotation.EnableTransactionManagement;

/** The ways in which an application can put its cached beans and the cache manager together. */
enum Wiring {
    /** One context has the manager, {@code @EnableCaching} and the cached beans, behind class proxies as in Boot. */
    DEFAULT(context -> startWithCachedBeans(context, ClassProxies.class)),

    /** The cached methods are first called after Spring's interceptor has started, but before Keyspace's beans have. */
    WARM_UP(context -> startWithCachedBeans(context, ClassProxies.class, WarmedUp.class)),

    /** A child without auto-configuration has its own {@code @EnableCaching} and the cached beans. */
    CHILD_CONTEXT(parent -> {
        parent.register(ClassProxies.class);
        parent.refresh();
        AnnotationConfigApplicationContext child = new AnnotationConfigApplicationContext();
        child.setParent(parent);
        return startWithCachedBeans(child, ClassProxies.class);
    }),

    /** The tagged and the untagged methods are behind JDK proxies of one interface. */
    JDK_PROXIES(context -> startWithCachedBeans(context, JdkProxies.class));

    @Configuration(proxyBeanMethods = false)
    @EnableCaching(proxyTargetClass = true)
    static class ClassProxies {}

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class JdkProxies {}

    @Configuration(proxyBeanMethods = false)
    @EnableTransactionManagement
    static class TransactionsEnabled {}

    /** Singletons start in the order of their definitions, and those of an auto-configuration come last. */
    @Configuration(proxyBeanMethods = false)
    static class WarmedUp {
        @Bean
        WarmUp warmUp(ApplicationContext context, OtherThreads otherThreads) {
            return new WarmUp(context, otherThreads);
        }
    }

    private final Function<AnnotationConfigApplicationContext, ConfigurableApplicationContext> start;

    Wiring(Function<AnnotationConfigApplicationContext, ConfigurableApplicationContext> start) {
        this.start = start;
    }

    /**
     * Takes a context that has the properties, the auto-configuration and the {@link Source}, and is not yet refreshed.
     * Gives the running context that has the cached beans, which may be a child of it.
     */
    ConfigurableApplicationContext start(AnnotationConfigApplicationContext context) {
        return start.apply(context);
    }

    /** Wiring makes no difference to code that calls a cache itself. */
    boolean supports(Kind kind) {
        return this == DEFAULT || kind.callsAMethod();
    }

    /** Cells with Redis take most of the table's time, so only one wiring has them. */
    boolean supports(Tier tier) {
        return this == DEFAULT || tier == Tier.LOCAL;
    }

    private static ConfigurableApplicationContext startWithCachedBeans(
            AnnotationConfigApplicationContext context, Class<?>... configurations) {
        context.register(configurations);
        // Transactions are enabled after caching, as in Boot, which puts the cache's advice outside theirs.
        context.register(TransactionsEnabled.class, FeignMethods.Enabled.class, Writes.class);
        context.registerBean(Node.METHODS, Methods.class);
        context.registerBean(Node.TAGGED_METHODS, TaggedMethods.class);
        context.registerBean(
                Node.SUSPENDING_METHODS,
                SuspendingMethods.class,
                () -> new SuspendingMethods(context.getBean(Source.class)::loadLater));
        context.registerBean(
                Node.TAGGED_SUSPENDING_METHODS,
                TaggedSuspendingMethods.class,
                () -> new TaggedSuspendingMethods(context.getBean(Source.class)::loadLater));
        context.refresh();
        return context;
    }
}
