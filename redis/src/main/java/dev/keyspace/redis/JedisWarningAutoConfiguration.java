package dev.keyspace.redis;

import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.core.env.Environment;

/**
 * Warns if this module may have changed the application's Redis client, whether or not a cache is shared. Boot prefers
 * Lettuce to Jedis, and nothing shows whether the application would have Lettuce without this module.
 */
@AutoConfiguration
@ConditionalOnClass(name = "redis.clients.jedis.Jedis")
final class JedisWarningAutoConfiguration {
    private static final String CLIENT_TYPE = "spring.data.redis.client-type";

    JedisWarningAutoConfiguration(Environment environment, ConfigurableListableBeanFactory beans) {
        boolean bootChoseLettuce = Stream.of(beans.getBeanDefinitionNames())
                .anyMatch(name -> name.endsWith(".LettuceConnectionConfiguration"));
        if (bootChoseLettuce && !environment.containsProperty(CLIENT_TYPE)) {
            LogFactory.getLog("dev.keyspace.redis")
                    .warn(
                            "Spring Boot has chosen Lettuce over Jedis, perhaps only because keyspace-redis brings Lettuce. Set "
                                    + CLIENT_TYPE
                                    + " to jedis or lettuce, whichever the application is to use. Both can share caches.");
        }
    }
}
