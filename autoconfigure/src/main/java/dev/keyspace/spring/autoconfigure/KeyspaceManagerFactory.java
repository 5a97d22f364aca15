package dev.keyspace.spring.autoconfigure;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.SettingsInForce;
import dev.keyspace.spring.internal.spi.SharingProperties;
import dev.keyspace.spring.internal.wiring.AnnotationSupport;
import dev.keyspace.spring.internal.wiring.CallWiring;
import dev.keyspace.spring.internal.wiring.CloudRefresh;
import dev.keyspace.spring.internal.wiring.ManagerFactory;
import dev.keyspace.spring.internal.wiring.OnSharedCache;
import dev.keyspace.spring.internal.wiring.SingletonSizer;
import dev.keyspace.spring.internal.wiring.SnapshotLifecycle;
import dev.keyspace.spring.internal.wiring.StartupWarnings;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Scope;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * Makes the cache manager from the {@code keyspace.*} properties, for an application that declares the bean itself.
 *
 * <pre><code>
 * &#64;Import(KeyspaceManagerFactory.class)
 * class Caches {
 *     &#64;Bean &#64;Primary
 *     KeyspaceCacheManager local(KeyspaceManagerFactory factory) {
 *         return factory.create();
 *     }
 * }
 * </code></pre>
 */
@Configuration(proxyBeanMethods = false)
@Import(AnnotationSupport.class)
public final class KeyspaceManagerFactory {
    private final ApplicationContext context;

    KeyspaceManagerFactory(ApplicationContext context) {
        this.context = context;
    }

    /** Makes the manager. Call it once for each application context. The manager need not become a bean itself. */
    public KeyspaceCacheManager create() {
        KeyspaceCacheManager manager = context.getBean(ManagerFactory.class).create();
        manager.setBeanFactory(context.getAutowireCapableBeanFactory());
        context.getBean(CallWiring.class).add(manager);
        return manager;
    }

    @Bean
    static SingletonSizer keyspaceSingletonSizer() {
        return new SingletonSizer();
    }

    @Bean
    static CallWiring keyspaceCallWiring(ConfigurableListableBeanFactory beans) {
        return new CallWiring(beans);
    }

    @Bean
    KeyspaceProperties keyspaceProperties(ConfigurableEnvironment environment) {
        return new KeyspaceProperties(environment);
    }

    @Bean
    @Conditional(OnSharedCache.class)
    SharingProperties keyspaceSharingProperties(KeyspaceProperties properties) {
        return properties.sharingProperties();
    }

    @Bean
    SnapshotLifecycle keyspaceSnapshots(KeyspaceProperties properties) {
        return new SnapshotLifecycle(properties);
    }

    @Bean
    ManagerFactory keyspaceAssembly(KeyspaceProperties properties, SnapshotLifecycle snapshots) {
        return new ManagerFactory(properties, snapshots, context);
    }

    @Bean
    StartupWarnings keyspaceStartupWarnings(KeyspaceProperties properties, ManagerFactory factory) {
        return new StartupWarnings(properties, factory, context);
    }

    @Bean
    CloudRefresh keyspaceCloudRefresh(KeyspaceProperties properties, ManagerFactory factory) {
        return new CloudRefresh(properties, factory, (ConfigurableEnvironment) context.getEnvironment());
    }

    /** A prototype, so that each look shows the settings of that moment. */
    @Bean
    @Scope("prototype")
    SettingsInForce keyspaceSettingsInForce(KeyspaceProperties properties, ManagerFactory factory) {
        return SettingsInForce.of(properties, factory.keyspace());
    }
}
