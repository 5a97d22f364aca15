package dev.keyspace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheChangeTest extends EngineFixture {
    @ParameterizedTest
    @CsvSource({
        "test,true",
        "tes,false",
        "*,true",
        "test*,true",
        "*st,true",
        "t*s*t,true",
        "t**t,true",
        "tes*st,false",
        "*e*e*,false",
        "e*,false",
        "T*,false",
        "t.s*,false",
        "te?t,false"
    })
    void onlyAStarIsAWildcard(String pattern, boolean matches) {
        assertThat(open(unlimited().cache(pattern, cache -> cache.withMaxEntries(1)))
                        .settings()
                        .maxEntries())
                .isEqualTo(matches ? 1 : 0);
    }

    @Test
    void theMostSpecificChangeWinsForWhatItSets() {
        CacheSettings base = CacheSettings.defaults().withTtlJitter(0.5);
        KeyspaceBuilder builder = unlimited()
                .cache("test", cache -> cache.withMaxEntries(1))
                .cache("test*", cache -> cache.withMaxEntries(2).withTtl(Duration.ofMinutes(2)))
                .cache("t*", cache -> cache.withTtl(Duration.ofMinutes(3)).withCost(Duration.ofSeconds(3)))
                .cache("*t", cache -> cache.withCost(Duration.ofSeconds(4)))
                .cacheSettings(name -> base);
        assertThat(open(builder).settings())
                .isEqualTo(base.withMaxEntries(1).withTtl(Duration.ofMinutes(2)).withCost(Duration.ofSeconds(4)));
    }

    @Test
    void aChangeThatReturnsNullIsNamed() {
        assertThatThrownBy(() -> open(unlimited().cache("t*", cache -> null)))
                .hasMessage("The change in KeyspaceBuilder.cache('t*') returned null");
    }
}
