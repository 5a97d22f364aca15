package dev.keyspace.spring.internal.swap;

import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.CacheManager;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Finds other providers' beans by the names of their types, since their libraries may be absent. */
record ProviderBeans(ConfigurableListableBeanFactory factory, Environment environment) {
    /** The names of a customizer type in Boot 3 and in Boot 4. */
    static String[] customizer(String of) {
        return new String[] {
            "org.springframework.boot.autoconfigure.cache." + of + "Customizer",
            "org.springframework.boot.cache.autoconfigure." + of + "Customizer"
        };
    }

    boolean isPresent(String type) {
        return ClassUtils.isPresent(type, factory.getBeanClassLoader());
    }

    Stream<Class<?>> classes(String... types) {
        return Stream.of(types)
                .filter(this::isPresent)
                .map(type -> ClassUtils.resolveClassName(type, factory.getBeanClassLoader()));
    }

    List<String> names(String... types) {
        return classes(types)
                .flatMap(type ->
                        Stream.of(BeanFactoryUtils.beanNamesForTypeIncludingAncestors(factory, type, true, false)))
                .toList();
    }

    /** Such as "the Caffeine bean 'builder'", or empty if there is no such bean. */
    String describe(String... types) {
        List<String> names = names(types);
        return names.isEmpty()
                ? ""
                : names.stream()
                        .map(Text::quote)
                        .collect(Collectors.joining(
                                ", ",
                                "the " + ClassUtils.getShortName(types[0]) + (names.size() > 1 ? " beans " : " bean "),
                                ""));
    }

    /** Calls the customizers of a type in their order, as Boot would. */
    void customize(String[] types, Object target) {
        classes(types)
                .forEach(type -> factory.getBeanProvider(type)
                        .orderedStream()
                        .forEach(bean -> ReflectionUtils.invokeMethod(
                                ClassUtils.getMethod(type, "customize", (Class<?>[]) null), bean, target)));
    }

    String property(String name) {
        return Binder.get(environment).bind(name, String.class).orElse("").strip();
    }

    List<String> cacheNames() {
        return Binder.get(environment)
                .bind("spring.cache.cache-names", Bindable.listOf(String.class))
                .orElseGet(List::of);
    }

    /**
     * Whether a provider may have a manager of its own beside ours. Making a manager to find that out could close a
     * cycle, so one that is declared as a mere {@code CacheManager} counts for every provider.
     */
    boolean hasManager(String type) {
        List<Class<?>> declared = new ArrayList<>();
        for (String name : factory.getBeanNamesForType(CacheManager.class, true, false)) {
            declared.add(Objects.requireNonNullElse(factory.getType(name, false), CacheManager.class));
        }
        long possiblyOurs = declared.stream()
                .filter(each -> each.isAssignableFrom(KeyspaceCacheManager.class))
                .count();
        return possiblyOurs > 1
                || classes(type).anyMatch(theirs -> declared.stream().anyMatch(theirs::isAssignableFrom));
    }
}
