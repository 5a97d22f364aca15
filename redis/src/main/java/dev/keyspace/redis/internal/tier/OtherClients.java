package dev.keyspace.redis.internal.tier;

import dev.keyspace.spring.internal.spi.InvalidSettingException;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SslOptions;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** The settings of an application that is not on Lettuce: those of its Jedis factory, or else Boot's properties. */
final class OtherClients {
    private static final String PREFIX = "spring.data.redis.";

    private final Binder binder;

    private OtherClients(Binder binder) {
        this.binder = binder;
    }

    /** The result only carries the settings. It is no bean, and is never started. */
    static LettuceConnectionFactory asLettuce(Object factory, ApplicationContext context) {
        OtherClients properties = new OtherClients(Binder.get(context.getEnvironment()));
        Optional<SslBundle> bundle = properties
                .text("ssl.bundle")
                .map(name -> context.getBean(SslBundles.class).getBundle(name));
        var client = LettuceClientConfiguration.builder();
        bundle.ifPresent(tls -> client.clientOptions(options(tls)));
        properties.text("client-name").ifPresent(client::clientName);
        if (factory instanceof JedisConnectionFactory jedis ? jedis.isUseSsl() : properties.useTls()) {
            client.useSsl();
        }
        return new LettuceConnectionFactory(
                factory instanceof JedisConnectionFactory jedis ? servers(jedis) : properties.servers(),
                client.build());
    }

    private static RedisConfiguration servers(JedisConnectionFactory jedis) {
        return Stream.<RedisConfiguration>of(
                        jedis.getSentinelConfiguration(),
                        jedis.getClusterConfiguration(),
                        jedis.getStandaloneConfiguration())
                .filter(Objects::nonNull)
                .findFirst()
                .orElseThrow();
    }

    private RedisConfiguration servers() {
        Optional<String> master = text("sentinel.master");
        int database = text("database").map(Integer::valueOf).orElse(0);
        if (master.isPresent()) {
            var sentinels = new RedisSentinelConfiguration(master.get(), Set.copyOf(list("sentinel.nodes")));
            text("sentinel.username").ifPresent(sentinels::setSentinelUsername);
            text("sentinel.password").ifPresent(sentinels::setSentinelPassword);
            sentinels.setDatabase(database);
            return withLogin(sentinels);
        }
        if (!list("cluster.nodes").isEmpty()) {
            return withLogin(new RedisClusterConfiguration(list("cluster.nodes")));
        }
        return text("url")
                .map(LettuceConnectionFactory::createRedisConfiguration)
                .orElseGet(() -> {
                    String host = text("host")
                            .orElseThrow(
                                    () -> new InvalidSettingException(
                                            "Shared caches cannot read the address of Redis from the application's client.",
                                            "Set spring.data.redis.host, url, cluster.nodes or sentinel.*, and the login that goes with it."));
                    var single = new RedisStandaloneConfiguration(
                            host, text("port").map(Integer::valueOf).orElse(RedisURI.DEFAULT_REDIS_PORT));
                    single.setDatabase(database);
                    return withLogin(single);
                });
    }

    private <C extends RedisConfiguration.WithAuthentication> C withLogin(C servers) {
        text("username").ifPresent(servers::setUsername);
        text("password").ifPresent(servers::setPassword);
        return servers;
    }

    private boolean useTls() {
        return binder.bind(PREFIX + "ssl.enabled", Boolean.class)
                        .orElse(text("ssl.bundle").isPresent())
                || text("url").orElse("").startsWith("rediss:");
    }

    private static ClientOptions options(SslBundle bundle) {
        SslOptions.Builder tls = SslOptions.builder()
                .keyManager(bundle.getManagers().getKeyManagerFactory())
                .trustManager(bundle.getManagers().getTrustManagerFactory());
        Optional.ofNullable(bundle.getOptions().getCiphers()).ifPresent(tls::cipherSuites);
        Optional.ofNullable(bundle.getOptions().getEnabledProtocols()).ifPresent(tls::protocols);
        return ClientOptions.builder().sslOptions(tls.build()).build();
    }

    private Optional<String> text(String name) {
        return Optional.of(binder.bind(PREFIX + name, String.class).orElse("")).filter(text -> !text.isEmpty());
    }

    private List<String> list(String name) {
        return binder.bind(PREFIX + name, Bindable.listOf(String.class)).orElse(List.of());
    }
}
