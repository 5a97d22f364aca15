package dev.keyspace.spring.internal.intercept;

import org.springframework.aop.Advisor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** An advisor that needs to know its bean's application context. A child context takes over the advisors of its parent. */
public interface ContextualAdvisor extends Advisor {

    /** Returns the advisor that takes this one's place on the beans of a context. */
    Advisor in(ConfigurableListableBeanFactory beans);
}
