package dev.keyspace.spring.internal.wiring;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.proxy.Interception;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;

/**
 * The {@link Interception} of a context that has our auto-configuration. It also sees each manager before another
 * library wraps it, and so can connect and find those that are no longer beans of their own type.
 */
public final class CallWiring extends Interception implements SmartInitializingSingleton {
    private final Map<String, KeyspaceCacheManager> managers = new ConcurrentHashMap<>();
    private volatile @Nullable KeyspaceCacheManager made;

    public CallWiring(ConfigurableListableBeanFactory beans) {
        super(beans);
    }

    /** Adds the manager that the properties describe, which the application may keep inside another. */
    public void add(KeyspaceCacheManager manager) {
        made = manager;
    }

    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof KeyspaceCacheManager manager) {
            managers.put(name, manager);
        }
        return bean;
    }

    /** Our managers by bean name, whatever stands in their place, with the usual one first. This creates those that do not exist yet. */
    public Map<String, KeyspaceCacheManager> managers(ListableBeanFactory beans) {
        Map<String, KeyspaceCacheManager> found = new LinkedHashMap<>();
        beans.getBeansOfType(CacheManager.class).forEach((name, bean) -> {
            if (managers.containsKey(name)) {
                found.put(name, managers.get(name));
            } else if (bean instanceof KeyspaceCacheManager ours) {
                found.put(name, ours);
            }
        });
        KeyspaceCacheManager inner = made;
        if (inner != null && !found.containsValue(inner)) {
            found.put(found.containsKey("cacheManager") ? "keyspace" : "cacheManager", inner);
        }
        Map<String, KeyspaceCacheManager> ordered = new LinkedHashMap<>();
        found.entrySet().stream()
                .sorted(Comparator.comparing(each -> each.getValue() == inner
                        ? 0
                        : isPrimary(beans, each.getKey()) ? 1 : each.getKey().equals("cacheManager") ? 2 : 3))
                .forEach(each -> ordered.put(each.getKey(), each.getValue()));
        return ordered;
    }

    public static List<KeyspaceCacheManager> managersIncludingAncestors(ListableBeanFactory context) {
        Set<KeyspaceCacheManager> found = new LinkedHashSet<>();
        for (BeanFactory each = context;
                each instanceof ConfigurableListableBeanFactory beans;
                each = beans.getParentBeanFactory()) {
            beans.getBeansOfType(CallWiring.class, false, false)
                    .values()
                    .forEach(wiring -> found.addAll(wiring.managers(beans).values()));
        }
        return List.copyOf(found);
    }

    private static boolean isPrimary(ListableBeanFactory beans, String name) {
        return beans instanceof ConfigurableListableBeanFactory definitions
                && definitions.containsBeanDefinition(name)
                && definitions.getBeanDefinition(name).isPrimary();
    }

    /** The only manager of ours, or else the primary one, or else that of a parent context. */
    public KeyspaceCacheManager manager(ListableBeanFactory beans) {
        Map<String, KeyspaceCacheManager> found = managers(beans);
        return found.entrySet().stream()
                .filter(each -> found.size() == 1 || isPrimary(beans, each.getKey()))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElseGet(() -> beans.getBean(KeyspaceCacheManager.class));
    }

    @Override
    public void afterSingletonsInstantiated() {
        Stream.concat(managers.values().stream(), Stream.ofNullable(made))
                .forEach(KeyspaceCacheManager::afterSingletonsInstantiated);
    }

    @Override
    protected void beforeFirstCall() {
        afterSingletonsInstantiated();
    }
}
