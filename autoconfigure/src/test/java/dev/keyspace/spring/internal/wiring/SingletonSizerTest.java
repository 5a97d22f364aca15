package dev.keyspace.spring.internal.wiring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.Contexts;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanDefinitionCustomizer;
import org.springframework.cache.annotation.Cacheable;

class SingletonSizerTest {
    static class Large {
        final byte[] bytes = new byte[100_000];

        @Cacheable("other")
        public String proxied() {
            return "value";
        }
    }

    private static void withChargeOfBean(BeanDefinitionCustomizer definition, Consumer<Long> check) {
        Contexts.runner().withBean("large", Large.class, Large::new, definition).run(context -> {
            KeyspaceCache<Object, Object> cache = Contexts.manager(context).getNativeCache("test");
            cache.put(1, new Object[] {context.getBean("large")});
            check.accept(cache.stats().usedMemory());
        });
    }

    @Test
    void theProxyOfALazySingletonIsNotCounted() {
        withChargeOfBean(
                bean -> bean.setLazyInit(true), bytes -> assertThat(bytes).isBetween(1L, 200L));
    }

    @Test
    void theProxyOfAPrototypeIsCounted() {
        withChargeOfBean(
                bean -> bean.setScope(BeanDefinition.SCOPE_PROTOTYPE),
                bytes -> assertThat(bytes).isGreaterThan(100_000));
    }
}
