package dev.keyspace.redis.internal.tier;

import dev.keyspace.redis.internal.format.Escapes;
import dev.keyspace.redis.internal.link.LinkSupervisor;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import dev.keyspace.spring.internal.spi.SharingProperties;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.Advised;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** What the tier takes from the properties and the application. */
public record TierSettings(
        LettuceConnectionFactory connections, String prefix, Duration timeout, Duration localTtl, Duration loadWait) {
    public static TierSettings of(SharingProperties properties, ApplicationContext context) {
        LettuceConnectionFactory connections = factory(context);
        if (connections == null) {
            throw new InvalidSettingException(
                    properties.settingThatShares()
                            + " needs a connection to Redis, but there is no single LettuceConnectionFactory bean.",
                    "Add org.springframework.boot:spring-boot-starter-data-redis with its default client, Lettuce, and set"
                            + " spring.data.redis.host. If there are several factories, mark one as @Primary.");
        }
        String prefix = properties.prefix().isEmpty() ? applicationName(context) : properties.prefix();
        return new TierSettings(
                connections, prefix, properties.timeout(), properties.localTtl(), properties.loadWait());
    }

    /** A bean that has not been made yet is found only by the type that it declares. */
    private static @Nullable LettuceConnectionFactory factory(ApplicationContext context) {
        ObjectProvider<RedisConnectionFactory> factories = context.getBeanProvider(RedisConnectionFactory.class);
        RedisConnectionFactory unique = factories.getIfUnique();
        LettuceConnectionFactory chosen = unique == null ? null : lettuce(unique);
        if (chosen != null) {
            return chosen;
        }
        List<LettuceConnectionFactory> all = factories.stream()
                .map(TierSettings::lettuce)
                .filter(Objects::nonNull)
                .toList();
        return all.size() == 1 ? all.get(0) : null;
    }

    private static @Nullable LettuceConnectionFactory lettuce(Object bean) {
        try {
            Object target =
                    bean instanceof Advised proxy ? proxy.getTargetSource().getTarget() : bean;
            return target instanceof Advised
                    ? lettuce(target)
                    : target instanceof LettuceConnectionFactory factory ? factory : null;
        } catch (Exception e) {
            throw new IllegalStateException("Cannot reach the Redis connection factory behind its proxy", e);
        }
    }

    /** Without a name, the main package keeps two applications apart better than Boot's default "application" would. */
    private static String applicationName(ApplicationContext context) {
        BeanFactory beans = context.getAutowireCapableBeanFactory();
        String unnamed = AutoConfigurationPackages.has(beans)
                ? Collections.min(AutoConfigurationPackages.get(beans))
                : "application";
        return context.getEnvironment().getProperty("spring.application.name", unnamed);
    }

    /** What one cache's keys of a kind start with. */
    String keyPrefix(String kind, String cache) {
        return Escapes.escape(prefix) + ":" + kind + ":" + Escapes.escape(cache) + ":";
    }

    String tagPrefix() {
        return Escapes.escape(prefix) + ":t1:";
    }

    String generationKey(String cache) {
        return Escapes.escape(prefix) + ":g1:" + Escapes.escape(cache);
    }

    /** Channels ignore the database, so its number is in the name. */
    LinkSupervisor.Settings supervision() {
        String name = Escapes.escape(prefix);
        return new LinkSupervisor.Settings(name + ":events:" + connections.getDatabase(), name + ":c1:", timeout);
    }
}
