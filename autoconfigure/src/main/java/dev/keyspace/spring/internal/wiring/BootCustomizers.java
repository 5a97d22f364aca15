package dev.keyspace.spring.internal.wiring;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Applies Boot's {@code CacheManagerCustomizer} beans, whose package differs between Boot 3 and Boot 4. */
final class BootCustomizers {
    static final List<String> TYPES = List.of(
            "org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer",
            "org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer");

    private BootCustomizers() {}

    static void apply(ListableBeanFactory beans, CacheManager manager) {
        ClassLoader loader = BootCustomizers.class.getClassLoader();
        for (String name : TYPES) {
            if (ClassUtils.isPresent(name, loader)) {
                List<?> customizers = beans.getBeanProvider(ClassUtils.resolveClassName(name, loader))
                        .orderedStream()
                        .toList();
                // Boot's own applier knows how to skip the customizers of other managers, lambdas included.
                Class<?> applier = ClassUtils.resolveClassName(name + "s", loader);
                Object instance = org.springframework.beans.BeanUtils.instantiateClass(
                        requireNonNull(ClassUtils.getConstructorIfAvailable(applier, List.class)), customizers);
                ReflectionUtils.invokeMethod(
                        ClassUtils.getMethod(applier, "customize", CacheManager.class), instance, manager);
            }
        }
    }
}
