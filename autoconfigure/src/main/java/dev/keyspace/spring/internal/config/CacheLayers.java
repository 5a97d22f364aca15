package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import dev.keyspace.internal.spi.CacheChange;
import dev.keyspace.internal.spi.NamePatterns;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Works out a cache's settings from their layers. Each layer overrides the ones before it: what is inherited from another
 * provider, {@code keyspace.defaults}, changes in Java, patterns from the fewest literal characters to the most, and the
 * cache's own name.
 */
record CacheLayers(InheritedSettings inherited, List<CacheChange> changes, List<PropertyPath> paths) {
    /** {@code origins} has the property or the code that each setting came from, unless it has its built-in default. */
    record Resolved(CacheSettings settings, Sharing sharing, Map<String, String> origins) {
        private static final Resolved BUILT_IN = new Resolved(CacheSettings.defaults(), Sharing.NONE, Map.of());

        /** Code does not say what it has set, so it is taken as the origin of what differs. */
        private Resolved with(CacheSettings changed, String origin) {
            Map<String, Object> before = SettingsDisplay.of(settings);
            Map<String, String> all = new LinkedHashMap<>(origins);
            SettingsDisplay.of(changed).forEach((name, value) -> {
                if (!value.equals(before.get(name))) {
                    all.put(name, origin);
                }
            });
            return new Resolved(changed, sharing, all);
        }

        private Resolved with(List<PropertyPath> layer) {
            CacheSettings changed = PropertyTable.apply(PropertyTable.PER_CACHE, settings, layer);
            Map<String, String> all = new LinkedHashMap<>(origins);
            for (Setting<?> setting : PropertyTable.perCache()) {
                setting.winners(layer).stream().findFirst().ifPresent(raw -> {
                    all.put(setting.name(), raw.property());
                    if (setting.name().equals("ttl") && nullTtlFollowsTtl()) {
                        all.put("null-ttl", raw.property());
                    }
                });
            }
            return new Resolved(changed, PropertyTable.SHARED.apply(sharing, layer), all);
        }

        private boolean nullTtlFollowsTtl() {
            return !settings.withTtl(settings.nullTtl().plusMillis(1)).nullTtl().equals(settings.nullTtl());
        }
    }

    Resolved defaults() {
        return withDefaults(new Resolved(inherited.defaults(), Sharing.NONE, Map.of()));
    }

    Resolved ofCache(String name) {
        return resolve(name, path -> path.isFor(name));
    }

    /** What all caches that match a pattern start from. A variable with the same letters is not for those. */
    Resolved ofPattern(String pattern) {
        return resolve(pattern, path -> path.cache().equals(pattern));
    }

    private Resolved resolve(String name, Predicate<PropertyPath> isOwn) {
        Resolved result = withDefaults(Resolved.BUILT_IN.with(inherited.of(name), inherited.origin(name)));
        for (CacheChange change : CacheChange.matching(changes, name)) {
            result = result.with(change.apply(result.settings()), change.origin());
        }
        Map<String, List<PropertyPath>> byPattern = paths.stream()
                .filter(path -> path.isPattern() && NamePatterns.matches(path.cache(), name))
                .collect(Collectors.groupingBy(PropertyPath::cache));
        List<String> patterns = new ArrayList<>(byPattern.keySet());
        // Not every source keeps the order of its properties, so the alphabet decides a tie.
        patterns.sort(Comparator.<String>comparingInt(pattern -> NamePatterns.rank(pattern, name))
                .thenComparing(Comparator.reverseOrder()));
        for (String pattern : patterns) {
            result = result.with(byPattern.getOrDefault(pattern, List.of()));
        }
        return result.with(in(PropertyPath.Scope.CACHE).stream().filter(isOwn).toList());
    }

    private Resolved withDefaults(Resolved lowest) {
        return lowest.with(in(PropertyPath.Scope.DEFAULTS));
    }

    List<PropertyPath> in(PropertyPath.Scope scope) {
        return paths.stream().filter(path -> path.scope() == scope).toList();
    }
}
