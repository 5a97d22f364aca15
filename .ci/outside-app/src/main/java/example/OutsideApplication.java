package example;

import dev.keyspace.spring.KeyspaceCacheManager;
import java.util.UUID;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;

/** Fails unless a method is cached by Keyspace with the configured TTL. */
@SpringBootApplication
@EnableCaching
public class OutsideApplication {
    @Cacheable("tokens")
    public UUID token(String user) {
        return UUID.randomUUID();
    }

    public static void main(String[] arguments) {
        try (ConfigurableApplicationContext context = SpringApplication.run(OutsideApplication.class, arguments)) {
            OutsideApplication application = context.getBean(OutsideApplication.class);
            if (!application.token("a").equals(application.token("a"))) {
                throw new IllegalStateException("The method was not cached");
            }
            context.getBean(KeyspaceCacheManager.class)
                    .getNativeCache("tokens")
                    .ttl("a")
                    .orElseThrow();
            System.out.println("Cached on Boot " + SpringBootVersion.getVersion());
        }
    }
}
