package dev.keyspace.spring.internal.intercept;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.config.CacheManagementConfigUtils;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.util.ReflectionUtils;

/** The methods of an application's singletons that have Spring's cache annotations. */
public final class CachedMethodScan {
    private CachedMethodScan() {}

    public static Map<Method, Collection<CacheOperation>> of(
            ConfigurableListableBeanFactory beans, CacheOperationSource source) {
        Map<Method, Collection<CacheOperation>> found = new LinkedHashMap<>();
        boolean woven = !beans.containsBean(CacheManagementConfigUtils.CACHE_ADVISOR_BEAN_NAME);
        for (String name : beans.getSingletonNames()) {
            Object bean = beans.getSingleton(name);
            if (bean != null
                    && (AopUtils.isAopProxy(bean)
                            || (woven && !bean.getClass().getName().startsWith("org.springframework.")))) {
                Class<?> target = AopUtils.getTargetClass(bean);
                // A repository has its annotations on its interface alone.
                Stream.concat(
                                Stream.of(ReflectionUtils.getUniqueDeclaredMethods(target)),
                                Stream.of(bean.getClass().getInterfaces())
                                        .flatMap(type -> Stream.of(type.getMethods())))
                        .forEach(method ->
                                found.computeIfAbsent(method, each -> source.getCacheOperations(each, target)));
            }
        }
        return found;
    }
}
