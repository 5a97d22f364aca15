package dev.keyspace.spring.internal.intercept;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.CacheEvictTags;
import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceOperationsAutoConfiguration;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** A child context that enables caching and uses its parent's manager. */
@ExtendWith(OutputCaptureExtension.class)
class ChildContextTest {

    static class Tagged {
        @Cacheable("values")
        @CacheTags("'all'")
        public Object value(int id) {
            return new Object();
        }
    }

    static class OnlyOurs {
        @CacheEvictTags("'all'")
        public void change() {}
    }

    record WarmUp(Tagged tagged) implements SmartInitializingSingleton {
        @Override
        public void afterSingletonsInstantiated() {
            tagged.value(1);
        }
    }

    @ImportAutoConfiguration(KeyspaceOperationsAutoConfiguration.class)
    static class AutoConfigured {}

    private static void inChild(Class<?> more, Consumer<ApplicationContext> test) {
        Contexts.withoutCaching()
                .withUserConfiguration(KeyspaceConfiguration.class)
                .run(parent -> {
                    try (AnnotationConfigApplicationContext child = new AnnotationConfigApplicationContext()) {
                        child.setParent(parent);
                        child.register(Contexts.CachingEnabled.class, more, Tagged.class, OnlyOurs.class);
                        child.addBeanFactoryPostProcessor(beans -> child.registerBean(WarmUp.class));
                        child.refresh();
                        test.accept(child);
                    }
                });
    }

    @Test
    void withoutAutoConfigurationOneWarningNamesEachMethodThatLacksSomething(CapturedOutput output) {
        inChild(Object.class, child -> {
            Object value = child.getBean(Tagged.class).value(2);
            Contexts.manager(child).evictTags("all");

            assertThat(child.getBean(Tagged.class).value(2)).isNotSameAs(value);
        });

        assertThat(output)
                .containsOnlyOnce("Tagged.value has entries without tags")
                .containsOnlyOnce("OnlyOurs.change has no proxy");
    }

    @Test
    void withAutoConfigurationEverythingWorksFromTheStart(CapturedOutput output) {
        inChild(AutoConfigured.class, child -> {
            Object warmedUp = child.getBean(Tagged.class).value(1);
            assertThat(Contexts.manager(child).getNativeCache("values").stats().hits())
                    .isOne();

            child.getBean(OnlyOurs.class).change();

            assertThat(child.getBean(Tagged.class).value(1)).isNotSameAs(warmedUp);
        });

        assertThat(output).doesNotContain("WARN");
    }
}
