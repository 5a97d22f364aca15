package dev.keyspace.spring.internal.swap;

import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.SettingsDisplay;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Warns of the caches that may have had an expiry under another provider, and have none now. */
public final class LostExpiry {
    private static final Pattern TTL_IN_NAME =
            Pattern.compile("#(ttl=\\d+|(ttl=)?((\\d+(ms|s|m|min|h|d))+|P[\\dDTHMS]+))(#|$)");

    /** In an annotation this is likely to be seconds. In a name that code puts together it is likely to be an id. */
    private static final Pattern NUMBER_IN_NAME = Pattern.compile("#\\d{2,}(#|$)");

    private final TakenOverExpiry takenOver;
    private final KeyspaceProperties properties;
    private final Set<String> regions;
    private final Consumer<String> warn;

    /** Code can make caches without end, such as one for each tenant, so each cause is told of only once more. */
    private final Set<String> toldLater = ConcurrentHashMap.newKeySet();

    public LostExpiry(
            TakenOverExpiry takenOver, KeyspaceProperties properties, Set<String> regions, Consumer<String> warn) {
        this.takenOver = takenOver;
        this.properties = properties;
        this.regions = regions;
        this.warn = warn;
    }

    /** Checks the caches that exist or that annotations name, and from then on each new one. The {@code timed} ones have their TTL on their methods. */
    public void watch(Keyspace keyspace, Set<String> annotated, Predicate<String> timed) {
        warnOfLongerLives(timed);
        Set<String> known = new TreeSet<>(annotated);
        keyspace.caches().forEach(cache -> known.add(cache.name()));
        known.stream()
                .filter(timed.negate())
                .collect(Collectors.groupingBy(
                        name -> cause(keyspace, name, annotated), TreeMap::new, Collectors.toList()))
                .forEach((cause, caches) -> {
                    if (!cause.isEmpty()) {
                        warn(cause, caches);
                    }
                });
        keyspace.observeCaches(cache -> {
            String cause = known.contains(cache.name()) ? "" : cause(keyspace, cache.name(), annotated);
            if (!cause.isEmpty() && toldLater.add(cause)) {
                warn(cause, List.of(cache.name()));
            }
        });
    }

    /** The defaults win, but whoever wrote them may not have thought of a cache that had a shorter life of its own. */
    private void warnOfLongerLives(Predicate<String> timed) {
        warnOfLonger("ttl", CacheSettings::ttl, timed);
        warnOfLonger("max-idle", CacheSettings::maxIdle, cache -> false);
    }

    private void warnOfLonger(String setting, Function<CacheSettings, Duration> life, Predicate<String> exempt) {
        Duration now = life.apply(properties.defaults());
        StringJoiner yaml = new StringJoiner(", ");
        for (String cache : takenOver.names()) {
            Duration before = life.apply(takenOver.of(cache));
            if (!ProviderExpiry.shorter(before, now).equals(now)
                    && !before.equals(life.apply(takenOver.defaults()))
                    && properties.takesFromDefaults(cache, setting)
                    && !exempt.test(cache)) {
                yaml.add("\"[" + Text.line(cache) + "]\": {" + setting + ": " + SettingsDisplay.duration(before) + "}");
            }
        }
        if (yaml.length() > 0) {
            warn.accept("keyspace.defaults." + setting + " is " + SettingsDisplay.duration(now)
                    + ", and replaces the shorter expiry that some caches had under the other provider."
                    + " To keep theirs, write this in application.yml: keyspace.caches: {" + yaml + "}");
        }
    }

    /** The start of the warning about a cache, or empty if there is nothing to say. */
    private String cause(Keyspace keyspace, String name, Set<String> annotated) {
        if (regions.contains(name)
                && !annotated.contains(name)
                && !takenOver.names().contains(name)) {
            // The other provider's settings for Spring's caches did not reach Hibernate's regions.
            return "";
        }
        String sources = takenOver.unreadSources(name);
        if (TTL_IN_NAME.matcher(name).find()
                || (annotated.contains(name) && NUMBER_IN_NAME.matcher(name).find())) {
            return isSettled(keyspace, name) && !settings(keyspace, name).equals(properties.defaults())
                    ? ""
                    : "A TTL in a cache's name means nothing to Keyspace, so these caches do not have it";
        }
        return sources.isEmpty() || isSettled(keyspace, name)
                ? ""
                : "Keyspace cannot read an expiry from " + sources + ", so these caches now have none";
    }

    private boolean isSettled(Keyspace keyspace, String name) {
        CacheSettings settings = settings(keyspace, name);
        return properties.setsTtl(name)
                || !settings.enabled()
                || !settings.ttl().isZero()
                || !settings.maxIdle().isZero();
    }

    /** Only the cache itself knows what Java has set. If it cannot be made, its first use will say why. */
    private CacheSettings settings(Keyspace keyspace, String name) {
        try {
            return keyspace.cache(name).settings();
        } catch (RuntimeException e) {
            return properties.cacheSettings(name);
        }
    }

    private void warn(String cause, List<String> caches) {
        warn.accept(cause + ": " + caches.stream().map(Text::quote).collect(Collectors.joining(", "))
                + ". Write this in application.yml: keyspace.caches: "
                + caches.stream()
                        .map(cache -> "\"[" + Text.line(cache) + "]\": {ttl: <its expiry>}")
                        .collect(Collectors.joining(", ", "{", "}")));
    }
}
