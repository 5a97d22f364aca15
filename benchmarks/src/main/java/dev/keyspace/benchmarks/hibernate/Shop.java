package dev.keyspace.benchmarks.hibernate;

import dev.keyspace.hibernate.KeyspaceHibernateAutoConfiguration;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import javax.cache.CacheManager;
import javax.sql.DataSource;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.jsr107.Eh107Configuration;
import org.ehcache.jsr107.EhcacheCachingProvider;
import org.hibernate.resource.jdbc.spi.StatementInspector;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

/** Hibernate with one second-level cache, for one thread. */
final class Shop implements AutoCloseable {
    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private final EntityManagerFactory sessions;
    private long statements;

    private Shop(DataSource database, Map<String, Object> spring, Map<String, Object> hibernate) {
        Map<String, Object> properties = new HashMap<>(hibernate);
        properties.put("hibernate.session_factory.statement_inspector", (StatementInspector) sql -> {
            statements++;
            return sql;
        });
        LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
        factory.setDataSource(database);
        factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        factory.setManagedTypes(PersistenceManagedTypes.of(
                Stream.of(Table.values()).map(table -> table.type.getName()).toArray(String[]::new)));
        factory.setJpaPropertyMap(properties);
        context.getEnvironment().getPropertySources().addFirst(new MapPropertySource("shop", spring));
        context.register(KeyspaceHibernateAutoConfiguration.class);
        context.registerBean(LocalContainerEntityManagerFactoryBean.class, () -> factory);
        context.refresh();
        sessions = context.getBean(EntityManagerFactory.class);
    }

    /** Every miss is given the same cost, so that the machine's load does not change what is kept. */
    static Shop onKeyspace(DataSource database, long bytes) {
        return new Shop(database, Map.of("keyspace.maxmemory", bytes, "keyspace.defaults.cost", "1ms"), Map.of());
    }

    /** Ehcache keeps entries by reference on the heap, as JHipster sets it up. */
    static Shop onEhcache(DataSource database, ToLongFunction<Table> entries) {
        CacheManager manager = new EhcacheCachingProvider().getCacheManager();
        for (Table table : Table.values()) {
            manager.createCache(
                    table.type.getName(),
                    Eh107Configuration.fromEhcacheCacheConfiguration(
                            CacheConfigurationBuilder.newCacheConfigurationBuilder(
                                    Object.class,
                                    Object.class,
                                    ResourcePoolsBuilder.heap(entries.applyAsLong(table)))));
        }
        return new Shop(
                database,
                Map.of("keyspace.enabled", false),
                Map.of(
                        "hibernate.cache.region.factory_class",
                        "jcache",
                        "hibernate.javax.cache.cache_manager",
                        manager));
    }

    /** Finds a row in a session of its own. */
    void find(Table table, long id) {
        try (EntityManager session = sessions.createEntityManager()) {
            Objects.requireNonNull(session.find(table.type, id));
        }
    }

    long statements() {
        return statements;
    }

    long entries(Table table) {
        long entries = 0;
        for (long id = 1; id <= table.rows; id++) {
            entries += sessions.getCache().contains(table.type, id) ? 1 : 0;
        }
        return entries;
    }

    /** Empties the cache, and returns the heap that this has freed. */
    long clear() {
        long before = liveBytes();
        sessions.getCache().evictAll();
        return before - liveBytes();
    }

    private static long liveBytes() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .map(MemoryPoolMXBean::getCollectionUsage)
                .mapToLong(usage -> usage == null ? 0 : usage.getUsed())
                .sum();
    }

    @Override
    public void close() {
        context.close();
    }
}
