package dev.keyspace.spring.autoconfigure;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.annotation.AnnotatedMethods;
import dev.keyspace.spring.internal.annotation.AnnotationAdvisor;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.endpoint.KeyspaceEndpoint;
import dev.keyspace.spring.internal.endpoint.RequestBodyMapper;
import dev.keyspace.spring.internal.metrics.ManagersBinder;
import dev.keyspace.spring.internal.spi.EndpointSection;
import dev.keyspace.spring.internal.wiring.AnnotationSupport;
import dev.keyspace.spring.internal.wiring.CallWiring;
import dev.keyspace.spring.internal.wiring.ManagerFactory;
import dev.keyspace.spring.internal.wiring.UnusedProperties;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.AnyNestedCondition;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;
import org.springframework.core.env.Environment;

/** Adds what shows a {@link KeyspaceCacheManager} at work, as far as Micrometer and Actuator are present. */
@AutoConfiguration(after = KeyspaceAutoConfiguration.class)
public final class KeyspaceOperationsAutoConfiguration {
    @Bean
    UnusedProperties keyspaceUnusedProperties(ApplicationContext context) {
        return new UnusedProperties(context);
    }

    /** For a manager that the application has made by hand. */
    @Bean
    @ConditionalOnBean(KeyspaceCacheManager.class)
    @ConditionalOnMissingBean(search = SearchStrategy.CURRENT)
    static CallWiring keyspaceCallWiring(ConfigurableListableBeanFactory beans) {
        return new CallWiring(beans);
    }

    /** Likewise. The names are those of {@link AnnotationSupport}, whose import could not depend on a bean. */
    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    @ConditionalOnBean(KeyspaceCacheManager.class)
    @ConditionalOnMissingBean(search = SearchStrategy.CURRENT)
    static AnnotatedMethods keyspaceAnnotatedMethods(ConfigurableListableBeanFactory beans) {
        return AnnotationSupport.keyspaceAnnotatedMethods(beans);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    @ConditionalOnBean(KeyspaceCacheManager.class)
    @ConditionalOnMissingBean(search = SearchStrategy.CURRENT)
    static AnnotationAdvisor keyspaceAnnotationAdvisor(
            AnnotatedMethods methods, ConfigurableListableBeanFactory beans) {
        return AnnotationSupport.keyspaceAnnotationAdvisor(methods, beans);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
    @Conditional(OneManager.class)
    static class Actuator {
        @Bean
        @ConditionalOnAvailableEndpoint
        KeyspaceEndpoint keyspaceEndpoint(
                CallWiring wiring,
                ListableBeanFactory beans,
                ObjectProvider<KeyspaceProperties> properties,
                ObjectProvider<EndpointSection> sections,
                Environment environment) {
            return new KeyspaceEndpoint(
                    wiring.manager(beans).keyspace(),
                    properties.stream().findFirst().orElse(null),
                    sections.orderedStream().toList(),
                    Binder.get(environment)
                            .bind("management.endpoint.keyspace.show-keys", Boolean.class)
                            .orElse(false));
        }

        @Bean
        RequestBodyMapper keyspaceEndpointBody() {
            return new RequestBodyMapper();
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterBinder.class)
    @Conditional(AnyManager.class)
    static class Meters {
        @Bean
        ManagersBinder keyspaceMeters(CallWiring wiring, ListableBeanFactory beans) {
            return new ManagersBinder(() -> wiring.managers(beans));
        }
    }

    /** The factory's manager may be declared as any type, or be no bean at all. */
    static final class OneManager extends AnyNestedCondition {
        OneManager() {
            super(ConfigurationPhase.REGISTER_BEAN);
        }

        @ConditionalOnSingleCandidate(KeyspaceCacheManager.class)
        static class Declared {}

        @ConditionalOnBean(ManagerFactory.class)
        static class FromTheFactory {}
    }

    static final class AnyManager extends AnyNestedCondition {
        AnyManager() {
            super(ConfigurationPhase.REGISTER_BEAN);
        }

        @ConditionalOnBean(KeyspaceCacheManager.class)
        static class Declared {}

        @ConditionalOnBean(ManagerFactory.class)
        static class FromTheFactory {}
    }
}
