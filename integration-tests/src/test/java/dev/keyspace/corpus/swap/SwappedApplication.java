package dev.keyspace.corpus.swap;

import dev.keyspace.CacheSettings;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceOperationsAutoConfiguration;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** An application with the caches "users" and "prices", to which the starter has just been added. */
final class SwappedApplication {
    private final AtomicLong nanos = new AtomicLong();

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class CachingEnabled {}

    /** Each result is the number of the call that computed it. */
    static class Shop {
        private final AtomicInteger calls = new AtomicInteger();

        @Cacheable("users")
        public int user() {
            return calls.incrementAndGet();
        }

        @Cacheable("prices")
        public int price() {
            return calls.incrementAndGet();
        }
    }

    ApplicationContextRunner runner() {
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        KeyspaceAutoConfiguration.class, KeyspaceOperationsAutoConfiguration.class))
                .withUserConfiguration(CachingEnabled.class, Shop.class)
                .withBean("clock", KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get));
    }

    /** Calls the method of "users" now, just before the time has passed, and just after. */
    List<Integer> usersAround(ApplicationContext context, Duration time) {
        Shop shop = context.getBean(Shop.class);
        int first = shop.user();
        nanos.addAndGet(time.minusSeconds(1).toNanos());
        int before = shop.user();
        nanos.addAndGet(Duration.ofSeconds(2).toNanos());
        return List.of(first, before, shop.user());
    }

    /** A cache's TTL and idle time, such as "PT1M/PT0S", or "off". */
    static String expiry(ApplicationContext context, String cache) {
        CacheSettings settings = context.getBean(KeyspaceCacheManager.class)
                .getNativeCache(cache)
                .settings();
        return settings.enabled() ? settings.ttl() + "/" + settings.maxIdle() : "off";
    }

    static List<String> lines(CapturedOutput output, String containing) {
        return output.getAll().lines().filter(line -> line.contains(containing)).toList();
    }

    /** Defines a bean of one of Boot's customizer types, whose package depends on the Boot that the test runs on. */
    @SuppressWarnings("unchecked")
    static <T> ApplicationContextInitializer<ConfigurableApplicationContext> customizer(
            String name, String type, Consumer<T> body, Class<?>... generics) {
        String boot3 = "org.springframework.boot.autoconfigure.cache." + type;
        Class<?> face = ClassUtils.resolveClassName(
                ClassUtils.isPresent(boot3, null) ? boot3 : "org.springframework.boot.cache.autoconfigure." + type,
                null);
        Object bean =
                Proxy.newProxyInstance(face.getClassLoader(), new Class<?>[] {face}, (self, method, arguments) -> {
                    if (method.getDeclaringClass() == Object.class) {
                        return method.invoke(body, arguments);
                    }
                    body.accept((T) arguments[0]);
                    return null;
                });
        RootBeanDefinition definition = new RootBeanDefinition();
        definition.setTargetType(ResolvableType.forClassWithGenerics(face, generics));
        definition.setInstanceSupplier(() -> bean);
        return context -> ((BeanDefinitionRegistry) context).registerBeanDefinition(name, definition);
    }
}
