package dev.keyspace.spring.internal.wiring;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.OtherProviders;
import dev.keyspace.spring.internal.config.SettingsDisplay;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Finds the beans with which Boot would have set up another provider. They are known by name, since none is a dependency. */
final class OtherProvidersBeans {
    private static final String CAFFEINE = "com.github.benmanes.caffeine.cache.";
    private static final String REDIS = "org.springframework.data.redis.cache.RedisCacheConfiguration";
    private static final List<String> TYPES = Stream.concat(
                    Stream.of(
                            CAFFEINE + "Caffeine",
                            CAFFEINE + "CaffeineSpec",
                            CAFFEINE + "CacheLoader",
                            REDIS,
                            Cache.class.getName(),
                            "javax.cache.configuration.Configuration",
                            "org.infinispan.configuration.cache.ConfigurationBuilder"),
                    Stream.of(
                                    "RedisCacheManagerBuilder",
                                    "JCacheManager",
                                    "Cache2kBuilder",
                                    "CouchbaseCacheManagerBuilder",
                                    "CacheManager")
                            .flatMap(name -> Stream.of(
                                            "org.springframework.boot.autoconfigure.cache.",
                                            "org.springframework.boot.cache.autoconfigure.")
                                    .map(home -> home + name + "Customizer")))
            .toList();

    private OtherProvidersBeans() {}

    static List<String> warnings(ConfigurableListableBeanFactory beans, boolean keepsJCache) {
        List<String> warnings = new ArrayList<>();
        for (String typeName : TYPES) {

            if (keepsJCache && typeName.matches("javax.*|.*JCache.*")) {
                continue;
            }
            for (String name : namesOf(beans, typeName)) {
                Class<?> type = ClassUtils.resolveClassName(typeName, beans.getBeanClassLoader());
                Object bean = beans.getBean(name);
                if (!isForUs(beans, name, bean, type)) {
                    warnings.add(OtherProviders.warning(
                            "The " + type.getSimpleName() + " bean " + Text.quote(name), yamlOf(bean, typeName)));
                }
            }
        }
        return warnings;
    }

    static List<String> namesOf(ConfigurableListableBeanFactory beans, String type) {
        return ClassUtils.isPresent(type, beans.getBeanClassLoader())
                ? List.of(beans.getBeanNamesForType(
                        ClassUtils.resolveClassName(type, beans.getBeanClassLoader()), false, false))
                : List.of();
    }

    private static boolean isForUs(ConfigurableListableBeanFactory beans, String name, Object bean, Class<?> type) {
        if (bean instanceof Cache cache) {
            return cache.getNativeCache() instanceof KeyspaceCache;
        }
        if (!BootCustomizers.TYPES.contains(type.getName())) {
            return false;
        }
        // A lambda's class has no type arguments, but its bean method has.
        ResolvableType declared = beans.containsBeanDefinition(name)
                ? beans.getMergedBeanDefinition(name).getResolvableType()
                : ResolvableType.NONE;
        return Stream.of(declared, ResolvableType.forInstance(bean))
                .map(each -> each.as(type).getGeneric().resolve(CacheManager.class))
                .allMatch(manager -> manager.isAssignableFrom(KeyspaceCacheManager.class));
    }

    private static String yamlOf(Object bean, String type) {
        if (bean instanceof Cache cache) {
            return OtherProviders.ANY_CACHE.replace(".<name>", "[" + Text.line(cache.getName()) + "]");
        }
        if (type.startsWith(CAFFEINE + "Caffeine")) {
            return OtherProviders.yamlOf(
                    type.endsWith("Spec")
                            ? String.valueOf(call(bean, "toParsableString"))
                            : bean.toString().replaceAll(".*\\{|}", ""));
        }
        if (type.equals(REDIS)) {
            // A function that is not a fixed duration prints no ISO duration.
            Matcher fixed =
                    Pattern.compile("duration=(PT[\\dHMS.]+)").matcher(String.valueOf(call(bean, "getTtlFunction")));
            return "keyspace.defaults: {"
                    + (Boolean.TRUE.equals(call(bean, "isTimeToIdleEnabled")) ? "max-idle: " : "ttl: ")
                    + (fixed.find() ? SettingsDisplay.duration(Duration.parse(fixed.group(1))) : "<its expiry>")
                    + (Boolean.FALSE.equals(call(bean, "getAllowCacheNullValues"))
                            ? ", cache-null-values: false}"
                            : "}");
        }
        return OtherProviders.ANY_CACHE;
    }

    private static @Nullable Object call(Object bean, String method) {
        Method found = ClassUtils.getMethodIfAvailable(bean.getClass(), method);
        return found == null ? null : ReflectionUtils.invokeMethod(found, bean);
    }
}
