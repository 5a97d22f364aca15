package dev.keyspace.spring.internal.swap;

import dev.keyspace.CacheSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.InheritedSettings;
import dev.keyspace.spring.internal.config.SettingsDisplay;
import dev.keyspace.spring.internal.swap.ProviderExpiry.Reading;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;

/**
 * The expiry that the application's caches had under the provider that Keyspace replaces. With the settings of several
 * providers there is no telling which was in use, so the shortest life counts.
 */
public final class TakenOverExpiry implements InheritedSettings {
    private final ProviderBeans beans;
    private final List<ProviderExpiry> providers = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final ProviderExpiry unread;

    /** Reads the other providers' properties and beans, and logs what it takes. */
    public TakenOverExpiry(ApplicationContext context) {
        beans = new ProviderBeans(
                (ConfigurableListableBeanFactory) context.getAutowireCapableBeanFactory(), context.getEnvironment());
        if (!beans.hasManager("org.springframework.cache.caffeine.CaffeineCacheManager")) {
            providers.add(CaffeineOptions.read(beans, warnings));
        }
        if (!beans.hasManager("org.springframework.data.redis.cache.RedisCacheManager")) {
            providers.add(RedisExpiry.read(beans, warnings));
        }
        if (!beans.hasManager("org.springframework.cache.jcache.JCacheCacheManager")) {
            providers.add(
                    beans.isPresent("javax.cache.CacheManager")
                            ? new JCacheExpiry(beans).read()
                            : UnreadSettings.ofJCacheFile(beans));
        }
        unread = isAlone() ? UnreadSettings.read(beans, warnings) : new ProviderExpiry();
        providers.add(unread);
        report();
    }

    /** Beside another manager, a setting that we cannot read may well be that one's. */
    private boolean isAlone() {
        return beans.factory().getBeanNamesForType(CacheManager.class, true, false).length < 2;
    }

    @Override
    public CacheSettings of(String cache) {
        return strictest(provider -> provider.of(cache));
    }

    @Override
    public CacheSettings defaults() {
        return strictest(ProviderExpiry::defaults);
    }

    private CacheSettings strictest(Function<ProviderExpiry, Reading> reading) {
        return providers.stream()
                .map(provider ->
                        Objects.requireNonNullElse(reading.apply(provider).settings(), ProviderExpiry.NONE))
                .reduce(ProviderExpiry.NONE, ProviderExpiry::stricter);
    }

    @Override
    public String origin(String cache) {
        return providers.stream()
                .map(provider -> provider.of(cache))
                .filter(reading -> !yaml(reading).isEmpty())
                .map(Reading::source)
                .collect(Collectors.joining(" and "));
    }

    /** The caches that a provider has settings for by name, in order. */
    List<String> names() {
        return providers.stream()
                .flatMap(provider -> provider.names().stream())
                .distinct()
                .sorted()
                .toList();
    }

    /** The properties and beans that may have given this cache an expiry which cannot be read; or empty. */
    public String unreadSources(String cache) {
        return providers.stream().flatMap(provider -> provider.unread(cache)).collect(Collectors.joining(" and "));
    }

    /** What has no effect on Keyspace. Call it once, when all singletons exist. */
    public List<String> warnings() {
        if (isAlone()) {
            UnreadSettings.readLate(beans, unread, warnings);
        }
        return warnings;
    }

    private void report() {
        Map<String, StringJoiner> taken = new LinkedHashMap<>();
        for (ProviderExpiry provider : providers) {
            note(taken, "defaults", provider.defaults());
            provider.names().forEach(cache -> note(taken, Text.quote(cache), provider.of(cache)));
        }
        if (!taken.isEmpty()) {
            LogFactory.getLog(KeyspaceCacheManager.class)
                    .info(taken.entrySet().stream()
                            .map(each -> "from " + each.getKey() + ": " + each.getValue())
                            .collect(Collectors.joining(
                                    "; ",
                                    "Keyspace took over expiry, and no other setting, ",
                                    ". Any keyspace.* setting wins.")));
        }
    }

    private static void note(Map<String, StringJoiner> taken, String what, Reading reading) {
        String yaml = yaml(reading);
        if (!yaml.isEmpty()) {
            taken.computeIfAbsent(reading.source(), source -> new StringJoiner(", "))
                    .add(what + " {" + yaml + "}");
        }
    }

    private static String yaml(Reading reading) {
        CacheSettings settings = Objects.requireNonNullElse(reading.settings(), ProviderExpiry.NONE);
        return !settings.enabled()
                ? "enabled: false"
                : Stream.of(
                                "ttl: " + SettingsDisplay.duration(settings.ttl()),
                                "max-idle: " + SettingsDisplay.duration(settings.maxIdle()))
                        .filter(setting -> !setting.endsWith(": 0"))
                        .collect(Collectors.joining(", "));
    }
}
