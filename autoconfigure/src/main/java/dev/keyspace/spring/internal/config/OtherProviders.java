package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/** What the properties of other cache providers mean for Keyspace. Their expiry is taken over; the rest is reported. */
public final class OtherProviders {
    private static final String SPEC = "spring.cache.caffeine.spec";
    private static final String REDIS_TTL = "spring.cache.redis.time-to-live";
    private static final String WRITE = "expireAfterWrite";
    private static final String ACCESS = "expireAfterAccess";

    /** For a setting whose values cannot be read. */
    public static final String ANY_CACHE = "keyspace.caches.<name>: {ttl: <its expiry>, max-entries: <its size>}";

    private static final Map<String, String> UNREAD = new TreeMap<>(Map.of(
            "jcache.config",
            ANY_CACHE,
            "jcache.provider",
            ANY_CACHE,
            "ehcache.config",
            ANY_CACHE,
            "infinispan.config",
            ANY_CACHE,
            "couchbase.expiration",
            "keyspace.defaults.ttl: %s",
            "redis.cache-null-values",
            "keyspace.defaults.cache-null-values: %s",
            "redis.key-prefix",
            "keyspace.redis.prefix: \"%s\", if caches are to be shared through keyspace-redis"));

    private final Binder binder;

    public OtherProviders(Environment environment) {
        this.binder = Binder.get(environment);
    }

    private String text(String name) {
        return binder.bind(name, String.class).orElse("").strip();
    }

    /** The defaults that hold where {@code keyspace.*} sets none. Of two lives, the shorter counts. */
    CacheSettings expiry() {
        Map<String, String> spec = parse(text(SPEC));
        Duration caffeine = life(spec, WRITE);
        Duration redis = text(REDIS_TTL).isEmpty()
                ? Duration.ZERO
                : binder.bind(REDIS_TTL, Duration.class).get();
        return CacheSettings.defaults()
                .withMaxIdle(life(spec, ACCESS))
                .withTtl(Stream.of(caffeine, redis)
                        .filter(life -> life.compareTo(Duration.ZERO) > 0)
                        .min(Duration::compareTo)
                        .orElse(Duration.ZERO));
    }

    /** For Caffeine a life of 0 ends at once. */
    private static Duration life(Map<String, String> spec, String key) {
        try {
            Duration life = ValueParsers.duration(spec.getOrDefault(key, "0"));
            return life.isZero() && spec.containsKey(key) ? Duration.ofMillis(1) : life;
        } catch (IllegalArgumentException e) {
            throw new InvalidSettingException(
                    "The " + key + " of " + SPEC + " cannot be read: " + e.getMessage() + ".",
                    "Remove it, and set keyspace.defaults.ttl or keyspace.defaults.max-idle.");
        }
    }

    private static Map<String, String> parse(String spec) {
        Map<String, String> options = new LinkedHashMap<>();
        for (String option : StringUtils.tokenizeToStringArray(spec, ",")) {
            String[] parts = option.split("=", 2);
            options.put(parts[0].strip(), parts.length > 1 ? parts[1].strip() : "");
        }
        return options;
    }

    /** One warning for each property that is not taken over. */
    public List<String> warnings(boolean keepsJCache) {
        List<String> warnings = new ArrayList<>();
        Map<String, String> spec = parse(text(SPEC));
        spec.keySet().removeAll(Set.of(WRITE, ACCESS, "recordStats", "initialCapacity"));
        if (!spec.isEmpty()) {
            warnings.add(warning("Apart from its expiry, " + SPEC, yamlOf(spec)));
        }
        UNREAD.forEach((name, yaml) -> {
            String value = text("spring.cache." + name);
            if (!value.isEmpty() && !(keepsJCache && name.startsWith("jcache"))) {
                warnings.add(warning("spring.cache." + name, yaml.replace("%s", Text.line(value))));
            }
        });
        return warnings;
    }

    public static String warning(String what, String yaml) {
        return what
                + " has no effect on Keyspace. Remove it unless something else reads it, and write this in application.yml: "
                + yaml;
    }

    /** The YAML for a Caffeine specification, or for the options that a builder prints. */
    public static String yamlOf(String spec) {
        return yamlOf(parse(spec));
    }

    private static String yamlOf(Map<String, String> spec) {
        StringJoiner yaml = new StringJoiner(", ", "keyspace.defaults: {", "}")
                .setEmptyValue(
                        spec.containsKey("maximumWeight") || spec.containsKey("softValues")
                                ? "keyspace.maxmemory: <a size>"
                                : "nothing, since it has no equivalent");
        spec.forEach((key, value) -> {
            String ours = Map.of(
                            WRITE,
                            "ttl",
                            ACCESS,
                            "max-idle",
                            "refreshAfterWrite",
                            "refresh-after",
                            "maximumSize",
                            "max-entries",
                            "expiry",
                            "ttl")
                    .get(key);
            if (ours != null) {
                yaml.add(ours + ": "
                        + (value.isEmpty()
                                ? "<its expiry>"
                                : value.matches("\\d+ns")
                                        ? SettingsDisplay.duration(ValueParsers.duration(value))
                                        : Text.line(value)));
            }
        });
        return yaml.toString();
    }
}
