package dev.keyspace.spring.internal.annotation;

import dev.keyspace.spring.CacheEvictTags;
import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.internal.intercept.TagSource;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.MethodIntrospector;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;

/** Finds Keyspace's annotations on each bean as it is made, and refuses those that cannot work. */
public final class AnnotatedMethods implements BeanPostProcessor, PriorityOrdered, TagSource {
    private static final Pattern FRAMEWORK = Pattern.compile(
            "(java|io\\.micrometer|org\\.springframework\\.(boot|context|web|beans|aop|core|cache))\\.");

    private final BeanFactory beans;
    private final Map<Class<?>, Map<Method, Declared>> byClass = new ConcurrentHashMap<>();
    private final Map<String, Class<?>> annotatedBeans = new ConcurrentHashMap<>();

    /** What one method declares. */
    record Declared(
            Method method,
            @Nullable TagExpressions tags,
            @Nullable TagExpressions evictedTags,
            @Nullable BulkMethod bulk) {
        boolean needsAdvice() {
            return evictedTags != null || bulk != null;
        }
    }

    public AnnotatedMethods(BeanFactory beans) {
        this.beans = beans;
    }

    /** After initialisation, since that is the only step in which a factory's product, such as a repository, is seen. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!in(bean.getClass()).isEmpty()) {
            annotatedBeans.put(name, bean.getClass());
        }
        return bean;
    }

    /** The names and classes of the beans that have any of the annotations. */
    Map<String, Class<?>> annotatedBeans() {
        return annotatedBeans;
    }

    /** The names of the caches of {@code @CacheableAll} methods. */
    public List<String> bulkCaches() {
        return byClass.values().stream()
                .flatMap(methods -> methods.values().stream())
                .map(Declared::bulk)
                .filter(Objects::nonNull)
                .map(BulkMethod::cache)
                .toList();
    }

    Map<Method, Declared> in(Class<?> type) {
        Map<Method, Declared> known = byClass.get(type);
        if (known == null) {
            // The framework's own beans are many, and have none of these.
            boolean skipped = FRAMEWORK.matcher(type.getName()).lookingAt();
            known = skipped ? Map.of() : scan(type);
            byClass.put(type, known);
        }
        return known;
    }

    private Map<Method, Declared> scan(Class<?> type) {
        try {
            Map<Method, Declared> found = new HashMap<>();
            MethodIntrospector.selectMethods(type, (MethodIntrospector.MetadataLookup<Declared>) this::read)
                    .forEach((method, declared) -> found.put(BridgeMethodResolver.findBridgedMethod(method), declared));
            return found;
        } catch (NoClassDefFoundError | IllegalStateException failure) {
            // A class whose signatures name a missing optional library cannot be advised either.
            if (failure instanceof NoClassDefFoundError || failure.getCause() instanceof LinkageError) {
                return Map.of();
            }
            throw failure;
        }
    }

    @Nullable
    Declared of(Method method, Class<?> type) {
        Map<Method, Declared> declared = in(type);
        if (declared.isEmpty()) {
            return null;
        }
        // A call may come through a bridge: one that generics need, or one to a public method of a hidden class.
        return declared.get(BridgeMethodResolver.findBridgedMethod(
                java.lang.reflect.Proxy.isProxyClass(type) ? method : AopUtils.getMostSpecificMethod(method, type)));
    }

    private @Nullable Declared read(Method method) {
        CacheTags tags = AnnotatedElementUtils.findMergedAnnotation(method, CacheTags.class);
        CacheEvictTags evicted = AnnotatedElementUtils.findMergedAnnotation(method, CacheEvictTags.class);
        CacheableAll all = AnnotatedElementUtils.findMergedAnnotation(method, CacheableAll.class);
        if (tags == null && evicted == null && all == null) {
            return null;
        }
        try {
            int modifiers = method.getModifiers();
            BulkMethod.require(
                    !Modifier.isPrivate(modifiers) && !Modifier.isStatic(modifiers),
                    "a proxy cannot reach a private or static method");

            return new Declared(
                    method,
                    tags == null ? null : parse(tags.value(), method, all != null),
                    evicted == null ? null : parse(evicted.value(), method, false),
                    all == null ? null : new BulkMethod(method, all, beans));
        } catch (IllegalArgumentException e) {
            throw refusal(
                    method,
                    all != null ? "@CacheableAll" : tags != null ? "@CacheTags" : "@CacheEvictTags",
                    String.valueOf(e.getMessage()));
        }
    }

    static InvalidSettingException refusal(Method method, String what, String why) {
        return new InvalidSettingException(
                what + " cannot work on " + ClassUtils.getQualifiedMethodName(method) + ": " + why + ".",
                "Change the method, or take " + what + " away.");
    }

    private TagExpressions parse(String[] texts, Method method, boolean withId) {
        BulkMethod.require(texts.length > 0, "it has no expression");
        Set<String> variables = method.getReturnType() == void.class
                ? Set.of()
                : withId ? Set.of(MethodExpression.RESULT, MethodExpression.ID) : Set.of(MethodExpression.RESULT);
        return new TagExpressions(
                method,
                Stream.of(texts)
                        .map(text -> new MethodExpression(text, method, variables, beans))
                        .toList());
    }

    @Override
    public @Nullable Tagger taggerOf(Method method, Class<?> targetClass) {
        Declared declared = of(method, targetClass);
        return declared == null ? null : declared.tags;
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
