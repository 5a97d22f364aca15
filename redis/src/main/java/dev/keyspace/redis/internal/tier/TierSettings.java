package dev.keyspace.redis.internal.tier;

import dev.keyspace.redis.internal.format.Escapes;
import dev.keyspace.redis.internal.link.LinkSupervisor;
import dev.keyspace.spring.internal.spi.SharingProperties;
import java.time.Duration;
import java.util.Collections;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** What the tier takes from the properties and the application. */
public record TierSettings(
        LettuceConnectionFactory connections, String prefix, Duration timeout, Duration localTtl, Duration loadWait) {
    public static TierSettings of(SharingProperties properties, ApplicationContext context) {
        LettuceConnectionFactory connections = ConnectionSettings.find(context, properties.settingThatShares());
        String prefix = properties.prefix().isEmpty() ? applicationName(context) : properties.prefix();
        return new TierSettings(
                connections, prefix, properties.timeout(), properties.localTtl(), properties.loadWait());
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
