package dev.keyspace.spring.internal.wiring;

import dev.keyspace.spring.internal.annotation.AnnotatedMethods;
import dev.keyspace.spring.internal.annotation.AnnotationAdvisor;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;

/** The beans behind Keyspace's own annotations. They are needed while post-processors are made, so they depend on little. */
@Configuration(proxyBeanMethods = false)
@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
public class AnnotationSupport {
    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    public static AnnotatedMethods keyspaceAnnotatedMethods(ConfigurableListableBeanFactory beans) {
        return new AnnotatedMethods(beans);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    @org.springframework.context.annotation.Lazy(false)
    public static AnnotationAdvisor keyspaceAnnotationAdvisor(
            AnnotatedMethods methods, ConfigurableListableBeanFactory beans) {
        return new AnnotationAdvisor(methods, beans, CallWiring::managersIncludingAncestors);
    }
}
