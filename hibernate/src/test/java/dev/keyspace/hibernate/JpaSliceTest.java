package dev.keyspace.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.hibernate.bank.Account;
import dev.keyspace.hibernate.internal.JpaSliceAutoConfiguration;
import dev.keyspace.spring.KeyspaceCacheManager;
import jakarta.persistence.EntityManagerFactory;
import org.hibernate.SessionFactory;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.test.autoconfigure.orm.jpa.DataJpaTest;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.context.ContextConfiguration;

class JpaSliceTest {
    static boolean isBoot3() {
        return SpringBootVersion.getVersion().startsWith("3.");
    }

    @Test
    void theSliceImportsOurConfiguration() throws ClassNotFoundException {
        Class<?> slice = Class.forName("org.springframework.boot."
                + (isBoot3() ? "test.autoconfigure.orm.jpa" : "data.jpa.test.autoconfigure") + ".AutoConfigureDataJpa");
        assertThat(ImportCandidates.load(slice, null)).contains(JpaSliceAutoConfiguration.class.getName());
    }

    @Configuration
    @AutoConfigurationPackage(basePackageClasses = Account.class)
    static class Application {}

    /** Boot 4 has the annotation in another package. */
    @Nested
    @EnabledIf("dev.keyspace.hibernate.JpaSliceTest#isBoot3")
    @DataJpaTest(properties = "spring.jpa.properties.hibernate.cache.use_query_cache=true")
    @ContextConfiguration(classes = Application.class)
    class InTheSlice {
        @Test
        void hibernateStartsWithoutACache(ApplicationContext context) {
            SessionFactory sessions =
                    context.getBean(EntityManagerFactory.class).unwrap(SessionFactory.class);
            assertThat(sessions.getSessionFactoryOptions().isSecondLevelCacheEnabled())
                    .isFalse();
            assertThat(context.getBeansOfType(KeyspaceCacheManager.class)).isEmpty();
        }
    }
}
