package dev.keyspace.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import dev.keyspace.spring.CacheableAll;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** A method with {@code @CacheableAll}, whose signature has been checked. */
final class BulkMethod {
    private static final String MONO = "reactor.core.publisher.Mono";

    private final Method method;
    private final CacheableAll annotation;
    private final CacheOperation operation;
    private final @Nullable MethodExpression idOf;
    private final Class<?> idType;
    private final Class<?> resultType;
    private final @Nullable MethodExpression key;
    private final int idsAt;
    private final Class<?> idsType;
    private final Shape shape;

    /** How the map is returned. */
    enum Shape {
        PLAIN,
        FUTURE,
        MONO
    }

    /** Throws {@link IllegalArgumentException} with what is wrong. */
    BulkMethod(Method method, CacheableAll annotation, BeanFactory beans) {
        this.annotation = annotation;
        Class<?>[] types = method.getParameterTypes();
        int[] collections = IntStream.range(0, types.length)
                .filter(i -> Collection.class.isAssignableFrom(types[i]) || types[i] == Iterable.class)
                .toArray();

        require(collections.length == 1, "it needs exactly one parameter that is a collection of ids");
        this.idsAt = collections[0];
        this.idsType = types[idsAt];
        require(
                idsType.isAssignableFrom(ArrayList.class) || idsType.isAssignableFrom(LinkedHashSet.class),
                "the ids must be an Iterable, Collection, List or Set");

        ResolvableType returned = ResolvableType.forMethodReturnType(method);
        Class<?> raw = method.getReturnType();
        // Spring calls a suspending function as a Mono.
        boolean suspends = KotlinDetector.isSuspendingFunction(method);
        this.shape = raw == CompletableFuture.class || raw == CompletionStage.class
                ? Shape.FUTURE
                : suspends || raw.getName().equals(MONO) ? Shape.MONO : Shape.PLAIN;
        ResolvableType result = shape == Shape.PLAIN || suspends ? returned : returned.getGeneric(0);
        this.resultType = result.toClass();
        this.idType = ResolvableType.forMethodParameter(method, idsAt)
                .as(Iterable.class)
                .getGeneric(0)
                .toClass();
        this.idOf = annotation.idOf().isEmpty()
                ? null
                : new MethodExpression(annotation.idOf(), method, Set.of(MethodExpression.RESULT), beans);
        if (Iterable.class.isAssignableFrom(resultType)
                && (resultType.isAssignableFrom(ArrayList.class) || resultType.isAssignableFrom(LinkedHashSet.class))) {
            require(
                    idOf != null && idOf.uses(MethodExpression.RESULT),
                    "it must return a Map, or else have idOf, such as \"#result.id()\"");
        } else {
            checkMap(result);
        }
        this.key = annotation.key().isEmpty()
                ? null
                : new MethodExpression(annotation.key(), method, Set.of(MethodExpression.ID), beans);
        require(key == null || key.uses(MethodExpression.ID), "its key must use #id");
        this.method = method;
        this.operation = withDefaults(
                new CacheableOperation.Builder(),
                method,
                annotation.value().isBlank() ? new String[0] : new String[] {annotation.value()});
        require(operation.getCacheNames().size() == 1, "its @CacheConfig names several caches");
    }

    private void checkMap(ResolvableType map) {
        require(
                Map.class.isAssignableFrom(resultType) && resultType.isAssignableFrom(LinkedHashMap.class),
                "it must return a Map, List or Set, or a CompletableFuture or Mono of one");
        require(idOf == null, "idOf is only for a method that returns a List or Set");
        require(
                map.asMap().getGeneric(1).toClass() != Optional.class,
                "the map's values must not be Optional; leave an id out instead");
        Class<?> mapKey = map.asMap().getGeneric(0).toClass();
        require(
                mapKey.isAssignableFrom(idType) || idType.isAssignableFrom(mapKey),
                "the ids are of " + idType.getName() + ", and the map's keys of " + mapKey.getName());
    }

    /** As in Spring's own annotations, {@code @CacheConfig} gives the defaults. */
    static CacheOperation withDefaults(CacheOperation.Builder builder, Method method, String[] caches) {
        CacheConfig config = AnnotatedElementUtils.findMergedAnnotation(method.getDeclaringClass(), CacheConfig.class);

        builder.setName(method.toString());
        if (config != null) {
            builder.setCacheNames(config.cacheNames());
            builder.setKeyGenerator(config.keyGenerator());
            builder.setCacheManager(config.cacheManager());
            builder.setCacheResolver(config.cacheResolver());
        }
        if (caches.length > 0) {
            builder.setCacheNames(caches);
        }
        require(!builder.getCacheNames().isEmpty(), "it names no cache");
        return builder.build();
    }

    /** Returns what the method gave as a map by id. An element that fits no id is an error, since it would be lost. */
    @Nullable
    Object byId(@Nullable Object result, List<@Nullable Object> ids, MethodInvocation call) {
        if (idOf == null || !(result instanceof Iterable<?> elements)) {
            return result;
        }
        Set<@Nullable Object> asked = new HashSet<>(ids);
        Map<@Nullable Object, Object> found = new HashMap<>();
        for (Object element : elements) {
            if (element != null) {
                Object id = idOf.evaluate(
                        requireNonNull(call.getThis()), call.getArguments(), Map.of(MethodExpression.RESULT, element));
                Object before = found.putIfAbsent(id, element);
                if (!asked.contains(id) || (before != null && !before.equals(element))) {
                    throw new IllegalStateException("@CacheableAll on " + ClassUtils.getQualifiedMethodName(method)
                            + ": idOf " + idOf + " gave "
                            + (before != null
                                    ? "one id for two elements"
                                    : "a " + ObjectUtils.nullSafeClassName(id)
                                            + " that equals none of the ids asked for"));
                }
            }
        }
        return found;
    }

    /** Returns the values by id in the form that the method returns. */
    Object asResult(Map<@Nullable Object, Object> values) {
        if (idOf == null) {
            return values;
        }
        return resultType.isAssignableFrom(ArrayList.class)
                ? new ArrayList<>(values.values())
                : new LinkedHashSet<>(values.values());
    }

    static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new IllegalArgumentException(otherwise);
        }
    }

    CacheOperation operation() {
        return operation;
    }

    String cache() {
        return operation.getCacheNames().iterator().next();
    }

    boolean cachesMissing() {
        return annotation.cacheMissing();
    }

    Shape shape() {
        return shape;
    }

    /** Null if the caller passed null, which is left to the method. */
    @Nullable
    Set<@Nullable Object> ids(@Nullable Object[] arguments) {
        if (!(arguments[idsAt] instanceof Iterable<?> given)) {
            return null;
        }
        Set<@Nullable Object> ids = new LinkedHashSet<>();
        given.forEach(ids::add);
        return ids;
    }

    Object keyOf(@Nullable Object id, Object target, @Nullable Object[] arguments, KeyGenerator generator) {
        if (key != null) {
            Object chosen = key.evaluate(target, arguments, Collections.singletonMap(MethodExpression.ID, id));
            require(chosen != null, "The key expression " + key + " of " + operation.getName() + " gave null");
            return requireNonNull(chosen);
        }
        @Nullable Object[] single = arguments.clone();
        single[idsAt] = id;
        return generator.generate(target, method, single);
    }

    /** A copy of the arguments with a collection of these ids, which the method may change. */
    @Nullable
    Object[] with(List<@Nullable Object> ids, @Nullable Object[] arguments) {
        @Nullable Object[] copy = arguments.clone();
        copy[idsAt] = idsType.isAssignableFrom(ArrayList.class) ? new ArrayList<>(ids) : new LinkedHashSet<>(ids);
        return copy;
    }
}
