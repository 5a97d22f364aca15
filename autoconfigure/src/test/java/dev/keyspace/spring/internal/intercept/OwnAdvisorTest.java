package dev.keyspace.spring.internal.intercept;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.Contexts;
import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;

/** An application that declares Spring's interceptor and advisor itself, in place of {@code @EnableCaching}. */
class OwnAdvisorTest {

    @Configuration(proxyBeanMethods = false)
    @EnableAspectJAutoProxy
    static class OwnAdvisor {
        @Bean
        static CacheInterceptor interceptor() {
            CacheInterceptor interceptor = new CacheInterceptor();
            interceptor.setCacheOperationSource(new AnnotationCacheOperationSource());
            return interceptor;
        }

        @Bean
        static BeanFactoryCacheOperationSourceAdvisor advisor(CacheInterceptor interceptor) {
            BeanFactoryCacheOperationSourceAdvisor advisor = new BeanFactoryCacheOperationSourceAdvisor();
            advisor.setCacheOperationSource(interceptor.getCacheOperationSource());
            advisor.setAdvice(interceptor);
            return advisor;
        }
    }

    @Test
    void itsPointcutMayShareTheInterceptorsSource() {
        Contexts.withoutCaching()
                .withUserConfiguration(OwnAdvisor.class)
                .withBean(ChildContextTest.Tagged.class)
                .run(context -> {
                    ChildContextTest.Tagged tagged = context.getBean(ChildContextTest.Tagged.class);
                    Object value = tagged.value(1);
                    assertThat(tagged.value(1)).isSameAs(value);

                    Contexts.manager(context).evictTags("all");

                    assertThat(tagged.value(1)).isNotSameAs(value);
                });
    }
}
