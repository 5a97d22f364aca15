package dev.keyspace.corpus.loads;

import java.util.function.Function;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Configuration;

/** The ways in which an application can put its cached beans and the cache manager together. */
enum Wiring {
    /** One context has the manager, {@code @EnableCaching} and the cached beans. */
    DEFAULT(context -> {
        context.register(CachingEnabled.class);
        registerCachedBeans(context);
        context.refresh();
        return context;
    });

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class CachingEnabled {}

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

    /** A wiring that has only some kinds of method overrides this. */
    boolean supports(Kind kind) {
        return true;
    }

    private static void registerCachedBeans(AnnotationConfigApplicationContext context) {
        context.registerBean(Node.METHODS, Methods.class);
        context.registerBean(Node.TAGGED_METHODS, TaggedMethods.class);
        context.registerBean(
                SuspendingMethods.class, () -> new SuspendingMethods(context.getBean(Source.class)::loadLater));
    }
}
