package dev.keyspace.spring.internal.wiring;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Sizer;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Sizes singleton beans as 0 bytes: a cached value that refers to one does not keep the application alive. */
public final class SingletonSizer implements Sizer, BeanPostProcessor, BeanFactoryAware, SmartInitializingSingleton {
    private static final int TYPE_BITS = 1 << 18;

    /**
     * A bit for the hash code of each bean's class. Every cached object is asked about, and this rules out nearly all of
     * them for less than their own identity hash would cost. It is written under this object's lock.
     */
    private final long[] types = new long[TYPE_BITS / Long.SIZE];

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
        int bit = bitOf(object);
        return (types[bit / Long.SIZE] & 1L << bit) != 0 && beans.contains(new Identity(object)) ? 0 : UNKNOWN;
    }

    @Override
    public void setBeanFactory(BeanFactory beanFactory) {
        factory = (ConfigurableListableBeanFactory) beanFactory;
    }

    /** Sees each bean before it is proxied, which is the object that its own lambdas and inner classes refer to. */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (isSingleton(name)) {
            add(bean);
        }
        return bean;
    }

    /** Sees the proxy of a lazy bean. What a factory bean makes may be new each time. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (AopUtils.isAopProxy(bean)
                && isSingleton(name)
                && !requireNonNull(factory).isFactoryBean(name)) {
            add(bean);
        }
        return bean;
    }

    private boolean isSingleton(String name) {
        return factory != null
                && factory.containsBeanDefinition(name)
                && factory.getMergedBeanDefinition(name).isSingleton();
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

    private synchronized void add(Object bean) {
        beans.add(new Identity(bean));
        int bit = bitOf(bean);
        types[bit / Long.SIZE] |= 1L << bit;
    }

    private static int bitOf(Object object) {
        return System.identityHashCode(object.getClass()) & (TYPE_BITS - 1);
    }
}
