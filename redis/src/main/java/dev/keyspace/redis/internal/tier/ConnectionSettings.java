package dev.keyspace.redis.internal.tier;

import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.util.List;
import org.springframework.aop.framework.Advised;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ClassUtils;

/** Finds the application's way to Redis, whichever client it uses. This class must load without Lettuce. */
final class ConnectionSettings {
    private static final String CLIENT_TYPE = "spring.data.redis.client-type";

    private ConnectionSettings() {}

    static LettuceConnectionFactory find(ApplicationContext context, String settingThatShares) {
        if (!ClassUtils.isPresent("io.lettuce.core.RedisClient", context.getClassLoader())) {
            throw new InvalidSettingException(
                    settingThatShares
                            + " needs Lettuce for Keyspace's own connections. The application can keep its client.",
                    "Add io.lettuce:lettuce-core. If the application uses Jedis, also set " + CLIENT_TYPE + "=jedis.");
        }

        // A bean that has not been made yet is found only by the type that it declares.
        ObjectProvider<RedisConnectionFactory> factories = context.getBeanProvider(RedisConnectionFactory.class);
        RedisConnectionFactory unique = factories.getIfUnique();
        if (unique != null && target(unique) instanceof LettuceConnectionFactory lettuce) {
            return lettuce;
        }
        List<Object> onLettuce = factories.stream()
                .map(ConnectionSettings::target)
                .filter(LettuceConnectionFactory.class::isInstance)
                .toList();
        if (onLettuce.size() == 1) {
            return (LettuceConnectionFactory) onLettuce.get(0);
        }
        if (unique == null) {
            throw new InvalidSettingException(
                    settingThatShares
                            + " needs a connection to Redis, but there is no single RedisConnectionFactory bean.",
                    "Add org.springframework.boot:spring-boot-starter-data-redis and set spring.data.redis.host."
                            + " If there are several factories, mark one as @Primary.");
        }
        return OtherClients.asLettuce(target(unique), context);
    }

    private static Object target(Object bean) {
        try {
            Object target =
                    bean instanceof Advised proxy ? proxy.getTargetSource().getTarget() : null;
            return target == null ? bean : target(target);
        } catch (Exception e) {
            throw new IllegalStateException("Cannot reach the Redis connection factory behind its proxy", e);
        }
    }
}
