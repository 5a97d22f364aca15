package dev.keyspace.internal.memory.sizing;

import java.util.Arrays;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The types that live on whether or not a cache entry refers to them. Walking one would charge an entry for much of
 * the application. They are matched by name, with their subtypes, so that core depends on none of them.
 */
final class UnchargedTypes {
    private static final Set<String> TYPES = Set.of(
            "java.beans.FeatureDescriptor",
            "java.lang.Class",
            "java.lang.ClassLoader",
            "java.lang.Enum",
            "java.lang.Module",
            "java.lang.ModuleLayer",
            "java.lang.Package",
            "java.lang.System$Logger",
            "java.lang.Thread",
            "java.lang.ThreadGroup",
            "java.lang.ThreadLocal",
            "java.lang.invoke.MethodHandle",
            "java.lang.invoke.VarHandle",
            "java.lang.ref.ReferenceQueue",
            "java.lang.reflect.Member",
            "java.lang.reflect.Type",
            "java.nio.charset.Charset",
            "java.nio.file.FileSystem",
            "java.security.ProtectionDomain",
            "java.security.Provider",
            "java.sql.Connection",
            "java.time.Clock",
            "java.time.ZoneOffset",
            "java.time.chrono.Chronology",
            "java.time.chrono.Era",
            "java.time.format.DateTimeFormatter",
            "java.time.temporal.TemporalField",
            "java.time.zone.ZoneRules",
            "java.util.Collections$ReverseComparator",
            "java.util.Currency",
            "java.util.Locale",
            "java.util.concurrent.Executor",
            "java.util.logging.Logger",
            "javax.sql.DataSource",
            "com.fasterxml.jackson.core.ObjectCodec",
            "com.fasterxml.jackson.databind.node.JsonNodeFactory",
            "tools.jackson.databind.ObjectMapper",
            "tools.jackson.databind.node.JsonNodeFactory",
            "dev.keyspace.Keyspace",
            "dev.keyspace.KeyspaceCache",
            "io.micrometer.core.instrument.Meter",
            "io.micrometer.core.instrument.MeterRegistry",
            "jakarta.persistence.EntityManager",
            "jakarta.persistence.EntityManagerFactory",
            "jakarta.persistence.criteria.CriteriaBuilder",
            "jakarta.persistence.metamodel.Attribute",
            "jakarta.persistence.metamodel.Metamodel",
            "jakarta.persistence.metamodel.Type",
            "jakarta.servlet.ServletContext",
            "org.apache.commons.logging.Log",
            "org.apache.hc.client5.http.io.HttpClientConnectionManager",
            "org.apache.http.conn.HttpClientConnectionManager",
            "org.apache.logging.log4j.Logger",
            "org.hibernate.SharedSessionContract",
            "org.hibernate.bytecode.enhance.spi.interceptor.LazyAttributeLoadingInterceptor$EntityRelatedState",
            "org.hibernate.bytecode.enhance.spi.interceptor.EnhancementAsProxyLazinessInterceptor$EntityRelatedState",
            "org.hibernate.engine.spi.EntityEntry",
            "org.hibernate.engine.spi.PersistenceContext",
            "org.hibernate.engine.spi.SharedSessionContractImplementor",
            "org.hibernate.persister.collection.CollectionPersister",
            "org.hibernate.persister.entity.EntityPersister",
            "org.hibernate.service.ServiceRegistry",
            "org.hibernate.type.Type",
            "org.hibernate.type.spi.TypeConfiguration",
            "org.slf4j.Logger",
            "org.springframework.beans.factory.BeanFactory",
            "org.springframework.cache.Cache",
            "org.springframework.cache.CacheManager",
            "org.springframework.core.env.Environment");

    private UnchargedTypes() {}

    static boolean includes(@Nullable Class<?> type) {
        return type != null
                && (TYPES.contains(type.getName())
                        || includes(type.getSuperclass())
                        || Arrays.stream(type.getInterfaces()).anyMatch(UnchargedTypes::includes));
    }
}
