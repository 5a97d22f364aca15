package dev.keyspace.spring.internal.wiring;

import dev.keyspace.spring.KeyspaceCacheManager;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.NoSuchBeanDefinitionException;
import org.springframework.beans.factory.NoUniqueBeanDefinitionException;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.cache.CacheManager;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Explains a missing bean that Boot would have defined if Keyspace had not taken the place of its cache provider. */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class MissingManagerAnalyzer extends AbstractFailureAnalyzer<NoSuchBeanDefinitionException> {
    private static final String JCACHE = """
            If Hibernate's second-level cache needs it, add dev.keyspace:keyspace-hibernate and remove the bean that
            hands it to Hibernate. Or define it yourself. @Cacheable stays with Keyspace:

                @Bean
                javax.cache.CacheManager jCacheManager(ObjectProvider<JCacheManagerCustomizer> customizers,
                        @Value("${spring.cache.jcache.config:#{null}}") Resource config) throws IOException {
                    javax.cache.CacheManager manager = Caching.getCachingProvider()
                            .getCacheManager(config == null ? null : config.getURI(), getClass().getClassLoader());
                    customizers.orderedStream().forEach(each -> each.customize(manager));
                    return manager;
                }

            Keyspace then takes the expiry of the @Cacheable caches from that manager.""";

    private final @Nullable BeanFactory beans;

    MissingManagerAnalyzer(@Nullable BeanFactory beans) {
        this.beans = beans;
    }

    @Override
    protected @Nullable FailureAnalysis analyze(Throwable root, NoSuchBeanDefinitionException cause) {
        Class<?> type = cause.getBeanType();
        if (type == null
                || beans == null
                || cause instanceof NoUniqueBeanDefinitionException
                || !beans.containsBean("keyspaceProperties")) {
            return null;
        }
        boolean jcache = type.getName().equals("javax.cache.CacheManager");
        if (type == KeyspaceCacheManager.class) {
            return new FailureAnalysis(
                    "A KeyspaceCacheManager is injected, but another library may have replaced that bean with a wrapper.",
                    "Inject a CacheManager, and cast getCache(name).getNativeCache() to KeyspaceCache where you need it.",
                    cause);
        }
        return jcache
                        || (CacheManager.class.isAssignableFrom(type) && type != CacheManager.class)
                        || type.getName().matches("org.springframework.boot.*\\.CacheProperties")
                ? new FailureAnalysis(
                        "There is no bean of type " + type.getName()
                                + ". Boot does not define it while Keyspace is the cache provider.",
                        (jcache
                                        ? JCACHE
                                        : "Inject an org.springframework.cache.CacheManager instead, or define the bean yourself.")
                                + " To go back to the other provider, set keyspace.enabled=false.",
                        cause)
                : null;
    }
}
