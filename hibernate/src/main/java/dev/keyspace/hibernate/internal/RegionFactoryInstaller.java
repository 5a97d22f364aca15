package dev.keyspace.hibernate.internal;

import static org.hibernate.cfg.CacheSettings.CACHE_REGION_FACTORY;
import static org.hibernate.cfg.CacheSettings.USE_QUERY_CACHE;
import static org.hibernate.cfg.CacheSettings.USE_SECOND_LEVEL_CACHE;

import dev.keyspace.spring.KeyspaceCacheManager;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.commons.logging.LogFactory;
import org.hibernate.boot.registry.StandardServiceRegistryBuilder;
import org.hibernate.cache.internal.NoCachingRegionFactory;
import org.hibernate.service.spi.ServiceContributor;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;

/**
 * Offers a region factory to each entity manager factory. Unlike a {@code HibernatePropertiesCustomizer}, this is the same
 * on Boot 3 and 4, and reaches the factories that an application declares itself.
 */
public final class RegionFactoryInstaller implements BeanPostProcessor {
    private static final String OFFER = "dev.keyspace.hibernate.region_factory";
    private static final String JCACHE_FILE = "hibernate.javax.cache.uri";

    private final Environment environment;
    private final Supplier<@Nullable Regions> regions;

    /** If {@code regions} gives null, Hibernate runs without a cache. */
    public RegionFactoryInstaller(Environment environment, Supplier<@Nullable Regions> regions) {
        this.environment = environment;
        this.regions = regions;
    }

    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof AbstractEntityManagerFactoryBean factory
                && !standsBack(environment)
                && !hasChosen(factory.getJpaPropertyMap())) {
            Regions found = regions.get();
            factory.getJpaPropertyMap()
                    .put(
                            OFFER,
                            found == null
                                    ? NoCachingRegionFactory.INSTANCE
                                    : new KeyspaceRegionFactory(found, System::nanoTime));
        }
        return bean;
    }

    /** Takes up the offer. Hibernate calls this once it has merged its settings with those of persistence.xml. */
    public static final class Contributor implements ServiceContributor {
        @Override
        public void contribute(StandardServiceRegistryBuilder registry) {
            Map<String, Object> settings = registry.getSettings();
            Object offer = settings.get(OFFER);
            if (offer == null || hasChosen(settings)) {
                return;
            }
            registry.applySetting(CACHE_REGION_FACTORY, offer);
            if (offer instanceof KeyspaceRegionFactory && settings.containsKey(JCACHE_FILE)) {
                LogFactory.getLog(KeyspaceCacheManager.class)
                        .warn(JCACHE_FILE + " has no effect on Keyspace. Write the expiry of its regions under"
                                + " keyspace.caches, and remove it.");
            }
        }
    }

    static boolean standsBack(Environment environment) {
        Binder binder = Binder.get(environment);
        return !binder.bind("keyspace.enabled", Boolean.class).orElse(true)
                || hasChosen(binder.bind("spring.jpa.properties", Bindable.mapOf(String.class, String.class))
                        .orElseGet(Map::of));
    }

    /** Whether these properties, on top of hibernate.properties, name a region factory or switch all caching off. */
    private static boolean hasChosen(Map<String, ?> properties) {
        Map<Object, Object> all = new HashMap<>(org.hibernate.cfg.Environment.getProperties());
        all.putAll(properties);
        return !text(all, CACHE_REGION_FACTORY).isEmpty()
                || (text(all, USE_SECOND_LEVEL_CACHE).equalsIgnoreCase("false")
                        && !text(all, USE_QUERY_CACHE).equalsIgnoreCase("true"));
    }

    private static String text(Map<Object, Object> properties, String name) {
        return String.valueOf(properties.getOrDefault(name, "")).strip();
    }
}
