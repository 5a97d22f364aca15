package dev.keyspace.spring.internal.config;

import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.NamePatterns;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.springframework.core.env.ConfigurableEnvironment;

/** Finds the properties that are valid, but are unlikely to do what their writer meant. */
public final class PropertyWarnings {
    /** A bare size below this was hardly meant as bytes. */
    private static final long FEW_BYTES = 65_536;

    private PropertyWarnings() {}

    public static List<String> about(KeyspaceProperties properties, EvictionPolicy policy) {
        List<String> warnings = new ArrayList<>();
        for (Setting<KeyspaceSettings> setting : PropertyTable.LIVE) {
            if (setting.name().startsWith("lfu-")
                    && !policy.toString().endsWith("-lfu")
                    && !setting.winners(properties.in(PropertyPath.Scope.GLOBAL))
                            .isEmpty()) {
                warnings.add("keyspace." + setting.name() + " has no effect while the policy is " + policy
                        + ". Set keyspace.policy: allkeys-lfu, or remove it.");
            }
        }
        Stream.concat(
                        Stream.of(properties.in(PropertyPath.Scope.GLOBAL), properties.in(PropertyPath.Scope.DEFAULTS)),
                        properties.in(PropertyPath.Scope.CACHE).stream().map(path -> properties.of(path.cache())))
                .flatMap(paths -> PropertyTable.MAXMEMORY.winners(paths).stream())
                .distinct()
                .filter(raw -> raw.value().strip().matches("[1-9]\\d{0,8}")
                        && Long.parseLong(raw.value().strip()) < FEW_BYTES)
                .forEach(raw -> warnings.add("%s is %2$s bytes, which holds next to nothing. Did you mean %2$smb?"
                        .formatted(Text.line(raw.property()), raw.value().strip())));
        return warnings;
    }

    /** Our properties under a prefix of Spring's. */
    public static List<String> aboutPrefixes(ConfigurableEnvironment environment) {
        return Stream.of("spring.", "spring.cache.")
                .flatMap(prefix ->
                        KeyspaceProperties.ours(PropertyScanner.read(environment, prefix.replace(".", "[._]"))).stream()
                                .map(path -> Text.line(path.raw().property()))
                                .map(name -> (name.startsWith("KEYSPACE_")
                                                ? prefix.toUpperCase(Locale.ROOT)
                                                        .replace('.', '_')
                                                : prefix)
                                        + name + " has no effect. Write it as " + name + "."))
                .distinct()
                .toList();
    }

    /**
     * The settings that seem meant for a cache which has none, and are for a name that nothing uses. {@code anyUsed} tells
     * whether any name in use passes a test.
     */
    public static List<String> aboutCache(
            KeyspaceProperties properties, String cache, Predicate<Predicate<String>> anyUsed) {
        return properties.in(PropertyPath.Scope.CACHE).stream()
                .filter(path ->
                        !path.isEmptySection() && LooseNames.areClose(path.cache(), cache) && !isPattern(path.cache()))
                .filter(path -> properties.of(cache).stream()
                                .noneMatch(own ->
                                        LooseNames.uniform(own.setting()).equals(LooseNames.uniform(path.setting())))
                        && !anyUsed.test(path::isFor))
                .map(path -> "Nothing uses the cache " + Text.quote(path.cache())
                        + ", and its settings do not apply to " + Text.quote(cache)
                        + ". Cache names are exact. Did you mean keyspace.caches[" + Text.line(cache) + "]?")
                .distinct()
                .toList();
    }

    /** The configured names that look like a list, or like a pattern with other signs than {@code *}, and that nothing uses. */
    public static List<String> aboutPatterns(KeyspaceProperties properties, Set<String> used) {
        return Stream.concat(properties.cacheNames().stream(), properties.patterns().stream())
                .filter(name -> name.matches("(?s).*[?,|].*")
                        && used.stream().noneMatch(cache -> NamePatterns.matches(name, cache)))
                .map(name -> "In keyspace.caches[" + Text.line(name)
                        + "], the characters ? , and | stand for themselves: only * makes a pattern, and lists are not read."
                        + " Name each cache, or use * or keyspace.defaults.")
                .toList();
    }

    private static boolean isPattern(String name) {
        return name.matches("(?s).*[*?,|].*");
    }
}
