package dev.keyspace.spring.internal.intercept;

import org.springframework.aop.Advisor;
import org.springframework.aop.PointcutAdvisor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.Ordered;

/** An advisor that needs to know its bean's application context. A child context takes over the advisors of its parent. */
public interface ContextualAdvisor extends PointcutAdvisor, Ordered {

    /** Returns the advisor that takes this one's place on the beans of a context. */
    Advisor in(ConfigurableListableBeanFactory beans);

    /** Warns of what a bean lacks because its context was made without this advisor. */
    void warnOfLateBean(Class<?> type, boolean advised, ConfigurableListableBeanFactory beans);
}
