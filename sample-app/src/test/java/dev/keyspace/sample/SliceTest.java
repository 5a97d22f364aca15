package dev.keyspace.sample;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.jdbc.JdbcTest;
import org.springframework.context.annotation.Import;

/** The way to get real caching in a test slice. */
@JdbcTest
@Import({Catalogue.class, Database.class, KeyspaceConfiguration.class})
class SliceTest {
    @Test
    void cachesInASlice(@Autowired Catalogue catalogue, @Autowired KeyspaceCacheManager manager) {
        assertThat(catalogue.cheapest("category-1")).isSameAs(catalogue.cheapest("category-1"));
        assertThat(manager.getNativeCache("categories").ttl("category-1")).isPresent();
    }
}
