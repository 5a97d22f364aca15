package dev.keyspace.hibernate.internal;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** Gives a {@code @DataJpaTest} no cache. Without a region factory, Hibernate would not start if its properties ask for one. */
@AutoConfiguration(afterName = "dev.keyspace.hibernate.KeyspaceHibernateAutoConfiguration")
public final class JpaSliceAutoConfiguration {
    @Bean
    @ConditionalOnMissingBean
    static RegionFactoryInstaller keyspaceRegionFactoryInstaller(Environment environment) {
        return new RegionFactoryInstaller(environment, () -> null);
    }
}
