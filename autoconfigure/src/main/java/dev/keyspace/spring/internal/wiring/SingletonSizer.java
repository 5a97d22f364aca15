package dev.keyspace.spring.internal.wiring;

import dev.keyspace.Sizer;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Sizes singleton beans as 0 bytes: a cached value that refers to one does not keep the application alive. */
public final class SingletonSizer implements Sizer, BeanPostProcessor, BeanFactoryAware, SmartInitializingSingleton {
    /** Sizing asks for the class first, because that costs less than the identity hash of each cached object. */
    private final Set<Class<?>> types = ConcurrentHashMap.newKeySet();

    private final Set<Identity> beans = ConcurrentHashMap.newKeySet();
    private @Nullable ConfigurableListableBeanFactory factory;

    private record Identity(Object bean) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Identity that && bean == that.bean;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(bean);
        }
    }

    @Override
    public long sizeOf(Object object) {
        return types.contains(object.getClass()) && beans.contains(new Identity(object)) ? 0 : UNKNOWN;
    }

    @Override
    public void setBeanFactory(BeanFactory beanFactory) {
        factory = (ConfigurableListableBeanFactory) beanFactory;
    }

    /** Sees each bean before it is proxied, which is the object that its own lambdas and inner classes refer to. */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (factory != null
                && factory.containsBeanDefinition(name)
                && factory.getMergedBeanDefinition(name).isSingleton()) {
            add(bean);
        }
        return bean;
    }

    /** Adds the beans that no post-processor sees: early ones, registered ones, and those of parent contexts. */
    @Override
    public void afterSingletonsInstantiated() {
        BeanFactory level = factory;
        while (level instanceof ConfigurableListableBeanFactory singletons) {
            for (String name : singletons.getSingletonNames()) {
                Optional.ofNullable(singletons.getSingleton(name)).ifPresent(this::add);
            }
            level = singletons.getParentBeanFactory();
        }
    }

    private void add(Object bean) {
        beans.add(new Identity(bean));
        types.add(bean.getClass());
    }
}
