package dev.keyspace.corpus.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.Codec;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.codec.KryoCodec;
import java.util.List;
import java.util.function.Supplier;
import org.h2.jdbcx.JdbcConnectionPool;
import org.hibernate.SessionFactory;
import org.hibernate.boot.registry.BootstrapServiceRegistryBuilder;
import org.hibernate.bytecode.enhance.spi.DefaultEnhancementContext;
import org.hibernate.bytecode.internal.BytecodeProviderInitiator;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.Test;
import org.springframework.core.OverridingClassLoader;

/** An entity under Hibernate's bytecode enhancement is no proxy, and holds null where it has not loaded. */
class EnhancedEntityTest {
    /** Enhances the one entity, as the build plugin would. */
    private final ClassLoader loader = new OverridingClassLoader(getClass().getClassLoader()) {
        @Override
        protected boolean isEligibleForOverriding(String name) {
            return name.equals(Article.class.getName());
        }

        @Override
        protected byte[] transformIfNecessary(String name, byte[] bytes) {
            return BytecodeProviderInitiator.buildDefaultBytecodeProvider()
                    .getEnhancer(new DefaultEnhancementContext())
                    .enhance(name, bytes);
        }
    };

    @Test
    void isRefusedUntilItIsLoaded() throws ReflectiveOperationException {
        Codec codec = new KryoCodec(new AllowedClasses(List.of("dev.keyspace.corpus"), loader));
        Class<?> type = loader.loadClass(Article.class.getName());
        JdbcConnectionPool pool = JdbcConnectionPool.create("jdbc:h2:mem:enhanced", "", "");
        Configuration configuration = new Configuration(new BootstrapServiceRegistryBuilder()
                        .applyClassLoader(loader)
                        .build())
                .addAnnotatedClass(type)
                .setProperty("hibernate.hbm2ddl.auto", "create");
        configuration.getProperties().put("hibernate.connection.datasource", pool);
        try (SessionFactory sessions = configuration.buildSessionFactory()) {
            sessions.inTransaction(session -> {
                session.createNativeMutationQuery("insert into Article (id, body) values (1, 'one'), (2, 'two')")
                        .executeUpdate();
                for (Object article : List.of(session.find(type, 1), session.getReference(type, 2))) {
                    assertThatThrownBy(() -> codec.encode(article)).hasMessageContaining("call its getter");
                    Object body = ((Supplier<?>) article).get();
                    assertThat(((Supplier<?>) codec.decode(codec.encode(article))).get())
                            .isNotNull()
                            .isEqualTo(body);
                }
            });
        } finally {
            pool.dispose();
        }
    }
}
