package example;

import dev.keyspace.Codec;
import dev.keyspace.RemovalListener;
import dev.keyspace.Sizer;
import dev.keyspace.TtlFunction;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.KeyspaceCustomizer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** One bean of each type that Keyspace picks up. */
@Configuration(proxyBeanMethods = false)
class Extensions {
    final AtomicLong nanos = new AtomicLong();
    final List<String> removals = new CopyOnWriteArrayList<>();

    record Picture(long bytes) {}

    @Bean
    KeyspaceCustomizer clock() {
        return builder -> builder.clock(nanos::get).listenerExecutor(Runnable::run);
    }

    @Bean
    CacheManagerCustomizer<KeyspaceCacheManager> early() {
        return manager -> manager.getCache("customized");
    }

    @Bean
    Sizer pictures() {
        return object -> object instanceof Picture picture ? picture.bytes() : Sizer.UNKNOWN;
    }

    @Bean
    TtlFunction guestsExpireSoon() {
        return (cache, key, value) -> key.equals("guest") ? Duration.ofSeconds(30) : null;
    }

    @Bean
    RemovalListener removals() {
        return (cache, key, value, cause) -> removals.add(cache + " " + key + " " + cause);
    }

    @Bean
    Codec text() {
        return new Codec() {
            @Override
            public byte[] encode(Object value) {
                return value.toString().getBytes(StandardCharsets.UTF_8);
            }

            @Override
            public Object decode(byte[] bytes) {
                return new String(bytes, StandardCharsets.UTF_8);
            }
        };
    }
}
