package dev.keyspace.spring.internal.intercept;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.CacheEvictTags;
import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.Contexts;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.core.NestedExceptionUtils;

/** Annotations and settings that cannot work stop start-up, and the report names the method. */
class UnworkableMethodsTest {
    static class TagsAlone {
        @CacheTags("'a'")
        public String method() {
            return "";
        }
    }

    static class UnknownVariable {
        @CacheEvictTags("'a:' + #nmae")
        public void method(String name) {}
    }

    static class BareWord {
        @CacheEvictTags("products")
        public void method() {}
    }

    static class Final {
        @CacheEvictTags("'a'")
        public final void method() {}
    }

    static class NoMap {
        @CacheableAll("items")
        public List<String> method(List<Long> ids) {
            return List.of();
        }
    }

    static class OtherKeys {
        @CacheableAll("items")
        public Map<Integer, String> method(List<Long> ids) {
            return Map.of();
        }
    }

    static class AlsoPuts {
        @Cacheable("stale")
        @CachePut("other")
        public String method() {
            return "";
        }
    }

    @ParameterizedTest
    @CsvSource({
        "TagsAlone,no @Cacheable",
        "UnknownVariable,#nmae",
        "BareWord,'products'",
        "Final,final",
        "NoMap,must return a Map",
        "OtherKeys,java.lang.Long",
        "AlsoPuts,stale-if-error"
    })
    void stopsStartUp(String bean, String reason) throws Exception {
        Contexts.runner()
                .withPropertyValues("keyspace.caches.stale.stale-if-error=1h", "keyspace.caches.stale.ttl=1h")
                .withBean(Class.forName(getClass().getName() + "$" + bean))
                .run(context -> assertThat(NestedExceptionUtils.getMostSpecificCause(context.getStartupFailure()))
                        .hasMessageContainingAll(bean + ".method", reason));
    }

    @Test
    void staleOnTakesAListOfKnownExceptions() {
        Contexts.runner()
                .withPropertyValues(
                        "keyspace.defaults.stale-on[0]=Outages",
                        "keyspace.defaults.stale-on[1]=java.lang.IllegalStateException")
                .run(context -> assertThat(Contexts.manager(context)
                                .getNativeCache("any")
                                .settings()
                                .staleOn())
                        .containsExactly("outages", "java.lang.IllegalStateException"))
                .withPropertyValues("keyspace.caches.a.stale-on=IOException")
                .run(context ->
                        assertThat(context).getFailure().rootCause().hasMessageContainingAll("stale-on", "no class"));
    }
}
