package dev.keyspace.spring.internal.annotation;

import dev.keyspace.spring.CacheTtl;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.internal.intercept.EntryOptionsSource;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableBeanFactory;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.MethodIntrospector;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Finds Keyspace's annotations on each bean as it is made, and refuses those that cannot work. */
public final class AnnotatedMethods implements BeanPostProcessor, PriorityOrdered, EntryOptionsSource {
    private static final Pattern FRAMEWORK = Pattern.compile(
            "(java|io\\.micrometer|org\\.springframework\\.(boot|context|web|beans|aop|core|cache))\\.");

    private final CacheOperationSource springs = new AnnotationCacheOperationSource(false);
    private final ConfigurableBeanFactory beans;
    private final Map<Class<?>, Map<Method, DeclaredMethod>> byClass = new ConcurrentHashMap<>();
    private final Map<String, Class<?>> annotatedBeans = new ConcurrentHashMap<>();

    public AnnotatedMethods(ConfigurableBeanFactory beans) {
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

    /** The caches in which the beans' methods store, each with whether all of those methods have a {@code @CacheTtl}. */
    public Map<String, Boolean> timedByCache() {
        // A source remembers each method that it is asked about, so this one is not kept.
        CacheOperationSource source = new AnnotationCacheOperationSource(false);
        Map<String, Boolean> timed = new HashMap<>();
        for (Class<?> type : byClass.keySet()) {
            for (Method method : methodsOf(type)) {
                DeclaredMethod declared = of(method, type);
                BulkMethod bulk = declared == null ? null : declared.bulk();
                boolean hasTtl = declared != null && declared.ttl() != null;
                Collection<CacheOperation> operations = bulk != null
                        ? List.of(bulk.operation())
                        : Objects.requireNonNullElse(source.getCacheOperations(method, type), List.of());
                operations.stream()
                        .filter(operation -> !(operation instanceof CacheEvictOperation))
                        .flatMap(operation -> operation.getCacheNames().stream())
                        .forEach(cache -> timed.merge(cache, hasTtl, Boolean::logicalAnd));
            }
        }
        return timed;
    }

    private static Set<Method> methodsOf(Class<?> type) {
        try {
            return FRAMEWORK.matcher(type.getName()).lookingAt()
                    ? Set.of()
                    : MethodIntrospector.selectMethods(type, ReflectionUtils.USER_DECLARED_METHODS);
        } catch (IllegalStateException | LinkageError missingLibrary) {
            return Set.of();
        }
    }

    Map<Method, DeclaredMethod> in(Class<?> type) {
        Map<Method, DeclaredMethod> known = byClass.get(type);
        if (known == null) {
            // The framework's own beans are many, and have none of these.
            boolean skipped = FRAMEWORK.matcher(type.getName()).lookingAt();
            known = skipped ? Map.of() : scan(type);
            byClass.put(type, known);
        }
        return known;
    }

    private Map<Method, DeclaredMethod> scan(Class<?> type) {
        try {
            Map<Method, DeclaredMethod> found = new HashMap<>();
            CacheTtl classTtl = AnnotatedElementUtils.findMergedAnnotation(type, CacheTtl.class);
            MethodIntrospector.MetadataLookup<DeclaredMethod> read = method -> DeclaredMethod.of(
                    method,
                    () -> classTtl != null
                                    && !Modifier.isPrivate(method.getModifiers())
                                    && !Modifier.isStatic(method.getModifiers())
                                    && stores(method, type)
                            ? classTtl
                            : null,
                    beans);
            MethodIntrospector.selectMethods(type, read)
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
    DeclaredMethod of(Method method, Class<?> type) {
        Map<Method, DeclaredMethod> declared = in(type);
        if (declared.isEmpty()) {
            return null;
        }
        // A call may come through a bridge: one that generics need, or one to a public method of a hidden class.
        return declared.get(BridgeMethodResolver.findBridgedMethod(
                java.lang.reflect.Proxy.isProxyClass(type) ? method : AopUtils.getMostSpecificMethod(method, type)));
    }

    static InvalidSettingException refusal(Method method, String what, String why) {
        return new InvalidSettingException(
                what + " cannot work on " + ClassUtils.getQualifiedMethodName(method) + ": " + why + ".",
                "Change the method, or take " + what + " away.");
    }

    @Override
    public @Nullable ForMethod forMethod(Method method, Class<?> targetClass) {
        DeclaredMethod declared = of(method, targetClass);
        return declared != null && declared.setsOptions() ? declared : null;
    }

    /** Whether a method has one of the annotations that store its result. */
    boolean stores(Method method, Class<?> type) {
        Collection<CacheOperation> operations = springs.getCacheOperations(method, type);
        MergedAnnotations found = MergedAnnotations.from(method, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY);
        return (operations != null && operations.stream().anyMatch(each -> !(each instanceof CacheEvictOperation)))
                || found.isPresent(CacheableAll.class)
                || found.isPresent("javax.cache.annotation.CacheResult")
                || found.isPresent("javax.cache.annotation.CachePut");
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
