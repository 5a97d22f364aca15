package dev.keyspace.spring.internal.call;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Keyspace;
import dev.keyspace.internal.spi.Internals;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;

/** Puts the resolver and the advice into an application's cache interceptors. Doing so twice changes nothing. */
public final class Interception {
    private Interception() {}

    /** A proxy keeps the advice that it finds at a method's first call, so the earlier this runs the better. */
    public static void advise(BeanFactoryCacheOperationSourceAdvisor advisor) {
        if (advisor.getAdvice() instanceof CacheInterceptor interceptor) {
            advisor.setAdvice(new CallAdvice(interceptor));
        }
    }

    /** Must run when all singletons exist, which is also when Spring starts to cache. */
    public static void install(
            ConfigurableListableBeanFactory beans,
            Keyspace keyspace,
            Transactions transactions,
            LoadObservations observations) {
        List<CallAdvice> advices = new ArrayList<>();
        for (var advisor : beans.getBeansOfType(BeanFactoryCacheOperationSourceAdvisor.class, false, false)
                .values()) {
            advise(advisor);
            if (advisor.getAdvice() instanceof CallAdvice advice) {
                advices.add(advice);
            }
        }
        if (observations.connect(beans)) {
            advices.forEach(CallAdvice::watchAllCalls);
        }
        if (transactions.isEnabled()) {
            advices.forEach(CallAdvice::watchEarlyEvictions);
        }
        transactions.listenTo(beans, began -> advices.forEach(advice -> advice.began(began)));
        keyspace.observeCaches(cache -> {
            if (!cache.settings().refreshAfter().isZero()
                    || !cache.settings().staleIfError().isZero()
                    || (Internals.access(cache).adapter().get() instanceof Call.Target ours && ours.watchesCalls())) {
                advices.forEach(CallAdvice::watchAllCalls);
            }
        });
        for (CacheAspectSupport interceptor :
                beans.getBeansOfType(CacheAspectSupport.class, false, false).values()) {
            CacheResolver own = interceptor.getCacheResolver();
            if (!(own instanceof CallResolver)) {
                Sites sites = new Sites(
                        advices.stream()
                                .filter(advice -> advice.surrounds(interceptor))
                                .findFirst()
                                .orElse(null),
                        beans.getBeanProvider(TagSource.class).getIfUnique());
                interceptor.setCacheOperationSource(
                        new NamedResolvers(requireNonNull(interceptor.getCacheOperationSource()), beans, sites));
                interceptor.setCacheResolver(new CallResolver(
                        own != null ? own : new SimpleCacheResolver(beans.getBean(CacheManager.class)), sites));
            }
        }
        advices.forEach(CallAdvice::start);
    }

    /** The manager that a resolver does nothing but ask, if there is one. */
    public static @Nullable CacheManager managerOf(@Nullable CacheResolver resolver) {
        return resolver instanceof CallResolver ours ? ours.manager() : null;
    }
}
