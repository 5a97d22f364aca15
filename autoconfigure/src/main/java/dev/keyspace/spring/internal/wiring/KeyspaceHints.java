package dev.keyspace.spring.internal.wiring;

import dev.keyspace.internal.spi.Internals;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.BindingReflectionHintsRegistrar;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.beans.factory.aot.BeanRegistrationAotContribution;
import org.springframework.beans.factory.aot.BeanRegistrationAotProcessor;
import org.springframework.beans.factory.support.RegisteredBean;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Keeps, in a native image, the reflection that Keyspace needs: the fields of its entries, of common JDK types and of
 * what cached methods take and return, and Boot's customizers.
 */
final class KeyspaceHints implements RuntimeHintsRegistrar, BeanRegistrationAotProcessor {
    private static final List<Class<?>> SIZED = List.of(
            SimpleKey.class,
            String.class,
            BigInteger.class,
            BigDecimal.class,
            UUID.class,
            Optional.class,
            Instant.class,
            LocalDate.class,
            LocalTime.class,
            LocalDateTime.class,
            ArrayList.class,
            HashSet.class,
            HashMap.class,
            LinkedHashMap.class,
            TreeMap.class,
            ConcurrentHashMap.class,
            ConcurrentSkipListMap.class);

    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
        Stream.concat(SIZED.stream(), Internals.ENTRY_TYPES.stream())
                .forEach(type -> ReflectionUtils.doWithFields(type, hints.reflection()::registerField));
        for (String name : BootCustomizers.TYPES) {
            hints.reflection()
                    .registerTypeIfPresent(loader, name, MemberCategory.INVOKE_PUBLIC_METHODS)
                    .registerTypeIfPresent(
                            loader,
                            name + "s",
                            MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS,
                            MemberCategory.INVOKE_PUBLIC_METHODS);
        }
    }

    @Override
    public @Nullable BeanRegistrationAotContribution processAheadOfTime(RegisteredBean bean) {
        List<Type> cached = new ArrayList<>();
        ReflectionUtils.doWithMethods(bean.getBeanClass(), method -> {
            if (isCached(method) || isCached(method.getDeclaringClass())) {
                cached.add(method.getGenericReturnType());
                cached.addAll(List.of(method.getGenericParameterTypes()));
            }
        });
        return cached.isEmpty()
                ? null
                : (generation, code) -> new BindingReflectionHintsRegistrar()
                        .registerReflectionHints(
                                generation.getRuntimeHints().reflection(), cached.toArray(Type[]::new));
    }

    private static boolean isCached(AnnotatedElement element) {
        return Stream.of(Cacheable.class, CachePut.class, Caching.class)
                .anyMatch(annotation -> AnnotatedElementUtils.hasAnnotation(element, annotation));
    }
}
