package dev.keyspace.hibernate;

import dev.keyspace.Sizer;
import dev.keyspace.hibernate.internal.MetadataSizer;
import dev.keyspace.hibernate.internal.OnRegionsWanted;
import dev.keyspace.hibernate.internal.RegionFactoryInstaller;
import dev.keyspace.hibernate.internal.Regions;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceManagerFactory;
import dev.keyspace.spring.autoconfigure.KeyspaceOperationsAutoConfiguration;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;

/** Makes Keyspace the second-level cache of each entity manager factory that names no other and has not switched it off. */
@AutoConfiguration(
        after = KeyspaceAutoConfiguration.class,
        afterName = {
            "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration",
            "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
        },
        before = KeyspaceOperationsAutoConfiguration.class)
@ConditionalOnClass(
        name = {"org.hibernate.SessionFactory", "org.springframework.orm.jpa.AbstractEntityManagerFactoryBean"})
public final class KeyspaceHibernateAutoConfiguration {
    KeyspaceHibernateAutoConfiguration() {}

    @Bean
    static RegionFactoryInstaller keyspaceRegionFactoryInstaller(ListableBeanFactory beans, Environment environment) {
        return new RegionFactoryInstaller(
                environment, () -> beans.getBeanProvider(Regions.class).getIfAvailable());
    }

    @Bean
    @Conditional(OnRegionsWanted.class)
    Regions keyspaceRegions(ListableBeanFactory beans) {
        return Regions.of(beans);
    }

    @Bean
    @Conditional(OnRegionsWanted.class)
    Sizer keyspaceHibernateSizer() {
        return new MetadataSizer();
    }

    /** For an application in which Spring's caching is off, or has another provider. */
    @Configuration(proxyBeanMethods = false)
    @Conditional(OnRegionsWanted.class)
    @ConditionalOnMissingBean({KeyspaceManagerFactory.class, KeyspaceCacheManager.class})
    @Import(KeyspaceManagerFactory.class)
    static class OwnManager {
        /** It is no default candidate, so it does not compete with the application's manager. */
        @Bean(defaultCandidate = false)
        KeyspaceCacheManager hibernateCacheManager(KeyspaceManagerFactory factory) {
            return factory.create();
        }
    }
}
