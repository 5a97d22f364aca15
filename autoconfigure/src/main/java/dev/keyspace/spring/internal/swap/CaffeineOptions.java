package dev.keyspace.spring.internal.swap;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import dev.keyspace.CacheSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.config.SettingsDisplay;
import dev.keyspace.spring.internal.config.ValueParsers;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import dev.keyspace.spring.internal.swap.ProviderExpiry.Reading;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** The options of a Caffeine specification, or those that a builder prints, which has no getters. */
final class CaffeineOptions {
    private static final String PROPERTY = "spring.cache.caffeine.spec";
    private static final String WRITE = "expireAfterWrite";
    private static final String ACCESS = "expireAfterAccess";
    private static final Set<String> NEED_NO_ADVICE = Set.of(WRITE, ACCESS, "expiry", "recordStats", "initialCapacity");
    private static final Map<String, String> OUR_NAMES = Map.of(
            WRITE, "ttl", ACCESS, "max-idle", "refreshAfterWrite", "refresh-after", "maximumSize", "max-entries");

    private final Map<String, String> options = new LinkedHashMap<>();

    private CaffeineOptions(String spec) {
        for (String option : StringUtils.tokenizeToStringArray(spec, ",")) {
            String[] parts = option.split("=", 2);
            options.put(parts[0].strip(), parts.length > 1 ? parts[1].strip() : "");
        }
    }

    /** Reads the first of the property, a spec bean and a builder bean, as Boot does. */
    static ProviderExpiry read(ProviderBeans beans, List<String> warnings) {
        ProviderExpiry found = new ProviderExpiry();
        String property = beans.property(PROPERTY);
        String spec = beans.describe("com.github.benmanes.caffeine.cache.CaffeineSpec");
        String builder = beans.describe("com.github.benmanes.caffeine.cache.Caffeine");
        if (!property.isEmpty()) {
            found.setDefaults(new CaffeineOptions(property).take(PROPERTY, warnings));
        } else if (!spec.isEmpty()) {
            found.attempt(spec, () -> {
                String text = beans.factory().getBean(CaffeineSpec.class).toParsableString();
                found.setDefaults(new CaffeineOptions(text).take(spec, warnings));
            });
        } else if (!builder.isEmpty()) {
            found.attempt(builder, () -> {
                String text = beans.factory().getBean(Caffeine.class).toString().replaceAll(".*\\{|}", "");
                found.setDefaults(new CaffeineOptions(text).take(builder, warnings));
            });
        }
        return found;
    }

    private Reading take(String source, List<String> warnings) {
        CacheSettings settings = ProviderExpiry.lives(life(WRITE), life(ACCESS));
        if (!settings.enabled() || isZero("maximumSize") || isZero("maximumWeight")) {
            return new Reading(source, ProviderExpiry.NONE.withEnabled(false));
        }
        if (!NEED_NO_ADVICE.containsAll(options.keySet())) {
            warnings.add(UnreadSettings.warning("Apart from its expiry, " + source, yaml()));
        }
        return new Reading(source, options.containsKey("expiry") ? null : settings);
    }

    private boolean isZero(String option) {
        return options.getOrDefault(option, "").matches("[0_]+");
    }

    private @Nullable Duration life(String option) {
        String text = options.get(option);
        try {
            return text == null ? null : duration(text);
        } catch (IllegalArgumentException e) {
            throw new InvalidSettingException(
                    "The " + option + " of " + PROPERTY + " cannot be read: " + e.getMessage() + ".",
                    "Remove it, and set keyspace.defaults.ttl or keyspace.defaults.max-idle.");
        }
    }

    private static Duration duration(String text) {
        return text.matches("\\d+ns")
                ? Duration.ofNanos(Long.parseLong(text.replace("ns", "")))
                : ValueParsers.duration(text);
    }

    private String yaml() {
        StringJoiner yaml = new StringJoiner(", ", "keyspace.defaults: {", "}")
                .setEmptyValue(
                        options.containsKey("maximumWeight") || options.containsKey("softValues")
                                ? "keyspace.maxmemory: <a size>"
                                : "nothing, since it has no equivalent");
        options.forEach((option, value) -> {
            if (OUR_NAMES.containsKey(option)) {
                yaml.add(OUR_NAMES.get(option) + ": "
                        + (value.matches("\\d+ns") ? SettingsDisplay.duration(duration(value)) : Text.line(value)));
            }
        });
        return yaml.toString();
    }
}
