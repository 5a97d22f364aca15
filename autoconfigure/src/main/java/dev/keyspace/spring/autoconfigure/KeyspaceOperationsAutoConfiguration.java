package dev.keyspace.spring.autoconfigure;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.metrics.KeyspaceMeters;
import dev.keyspace.spring.internal.wiring.UnusedProperties;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Adds what shows a {@link KeyspaceCacheManager} at work, as far as Micrometer and Actuator are present. */
@AutoConfiguration(after = KeyspaceAutoConfiguration.class)
public final class KeyspaceOperationsAutoConfiguration {
    @Bean
    UnusedProperties keyspaceUnusedProperties(ApplicationContext context) {
        return new UnusedProperties(context);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterBinder.class)
    @ConditionalOnBean(KeyspaceCacheManager.class)
    static class Meters {
        @Bean
        MeterBinder keyspaceMeters(ListableBeanFactory beans) {
            return registry -> beans.getBeansOfType(KeyspaceCacheManager.class)
                    .forEach((name, manager) -> new KeyspaceMeters(name, manager).bindTo(registry));
        }
    }
}
