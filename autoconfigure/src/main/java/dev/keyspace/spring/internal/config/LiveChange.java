package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A request to change settings while the application runs, under the same rules as at start-up. */
public final class LiveChange {
    private LiveChange() {}

    /**
     * Takes the members such as {@code caches.users.enabled} out of a request, and returns their values by cache name. Throws
     * {@link InvalidSettingException} for a wrong value, and for a cache that is not among {@code caches}.
     */
    public static Map<String, Boolean> removeSwitches(Map<?, ?> request, List<String> caches) {
        Map<String, List<PropertyPath>> byCache = new TreeMap<>();
        for (Object key : List.copyOf(request.keySet())) {
            String name = "keyspace." + key.toString().replaceFirst("^keyspace\\.", "");
            RawProperty raw = new RawProperty(name, String.valueOf(request.get(key)), "the request", 0, false);
            PropertyPath path = PropertyPath.of(raw);
            if (path.scope() == PropertyPath.Scope.CACHE && path.isSwitch()) {
                if (!caches.contains(path.cache())) {
                    throw raw.invalid(
                            "there is no cache " + Text.quote(path.cache()),
                            "Give the exact name of a cache that the endpoint lists.");
                }
                if (raw.value().isBlank()) {
                    throw raw.invalid("it has no value", "Allowed: true or false.");
                }
                byCache.computeIfAbsent(path.cache(), first -> new ArrayList<>())
                        .add(path);
                request.remove(key);
            }
        }
        Map<String, Boolean> switches = new TreeMap<>();
        byCache.forEach((cache, paths) -> switches.put(
                cache,
                PropertyTable.CACHE_ENABLED
                        .apply(CacheSettings.defaults(), paths)
                        .enabled()));
        return switches;
    }

    /** Throws {@link InvalidSettingException} for the first name or value that is wrong. */
    public static KeyspaceSettings apply(KeyspaceSettings settings, Map<?, ?> changes) {
        String allowed = "These can change while the application runs: "
                + String.join(", ", PropertyTable.names(PropertyTable.LIVE)) + ", caches.<name>.enabled.";
        if (changes.isEmpty()) {
            throw new InvalidSettingException("The request names no setting.", allowed);
        }
        List<PropertyPath> paths = new ArrayList<>();
        changes.forEach((key, value) -> {
            String name = key.toString().replaceFirst("^keyspace\\.", "");
            RawProperty raw = new RawProperty(key.toString(), String.valueOf(value), "the request", 0, false);
            if (!PropertyTable.isAmong(name, PropertyTable.LIVE)) {
                if (PropertyTable.isAmong(name, PropertyTable.global())
                        || PropertyTable.isPerCache(name.substring(name.lastIndexOf('.') + 1))) {
                    throw raw.invalid("this setting is fixed at start-up", allowed);
                }
                String nearest = LooseNames.nearest(name, PropertyTable.names(PropertyTable.LIVE));
                throw raw.invalid("there is no such setting", "The nearest valid name is " + nearest + ". " + allowed);
            }
            if (raw.value().isBlank()) {
                throw raw.invalid("it has no value", allowed);
            }
            paths.add(new PropertyPath(raw, PropertyPath.Scope.GLOBAL, "", name));
        });
        return PropertyTable.apply(PropertyTable.LIVE, settings, paths);
    }

    /** Applies the settings that differ between two readings of the properties, so that other changes stay. */
    public static KeyspaceSettings apply(KeyspaceSettings current, KeyspaceSettings before, KeyspaceSettings after) {
        Function<Function<KeyspaceSettings, Object>, KeyspaceSettings> source =
                part -> part.apply(before).equals(part.apply(after)) ? current : after;
        return current.withMaxmemory(source.apply(KeyspaceSettings::maxmemory).maxmemory())
                .withPolicy(source.apply(KeyspaceSettings::policy).policy())
                .withSamples(source.apply(KeyspaceSettings::samples).samples())
                .withLfuLogFactor(source.apply(KeyspaceSettings::lfuLogFactor).lfuLogFactor())
                .withLfuDecayTime(source.apply(KeyspaceSettings::lfuDecayTime).lfuDecayTime())
                .withHz(source.apply(KeyspaceSettings::hz).hz())
                .withActiveExpireEffort(
                        source.apply(KeyspaceSettings::activeExpireEffort).activeExpireEffort());
    }

    /** The properties that differ between two readings, and are fixed at start-up. */
    public static List<String> needingARestart(KeyspaceProperties before, KeyspaceProperties after) {
        Map<String, String> old = fixed(before);
        Map<String, String> now = fixed(after);
        return Stream.concat(old.keySet().stream(), now.keySet().stream())
                .distinct()
                .filter(name -> !Objects.equals(old.get(name), now.get(name)))
                .map(Text::line)
                .sorted()
                .toList();
    }

    private static Map<String, String> fixed(KeyspaceProperties properties) {
        return Stream.of(PropertyPath.Scope.values())
                .flatMap(scope -> properties.in(scope).stream())
                .filter(path -> path.scope() != PropertyPath.Scope.GLOBAL
                        || !PropertyTable.isAmong(path.setting(), PropertyTable.LIVE))
                .filter(path -> !path.isSwitch())
                .map(PropertyPath::raw)
                .collect(Collectors.toMap(RawProperty::property, RawProperty::value, (winner, other) -> winner));
    }
}
