package dev.keyspace.spring.internal.swap;

import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Warns of the caches that may have had an expiry under another provider, and have none now. */
public final class LostExpiry {
    private static final Pattern TTL_IN_NAME =
            Pattern.compile("#(ttl=)?(\\d{2,}|(\\d+(ms|s|m|min|h|d))+|P[\\dDTHMS]+)(#|$)");

    private final TakenOverExpiry takenOver;
    private final KeyspaceProperties properties;
    private final Consumer<String> warn;

    /** Code can make caches without end, such as one for each tenant, so each cause is told of only once more. */
    private final Set<String> toldLater = ConcurrentHashMap.newKeySet();

    public LostExpiry(TakenOverExpiry takenOver, KeyspaceProperties properties, Consumer<String> warn) {
        this.takenOver = takenOver;
        this.properties = properties;
        this.warn = warn;
    }

    /** Checks the caches that exist or that annotations name, and from then on each new one. The {@code timed} ones have their TTL on their methods. */
    public void watch(Keyspace keyspace, Set<String> annotated, Set<String> timed) {
        Set<String> known = new TreeSet<>(annotated);
        keyspace.caches().forEach(cache -> known.add(cache.name()));
        known.stream()
                .filter(name -> !timed.contains(name) && !cause(keyspace, name).isEmpty())
                .collect(Collectors.groupingBy(name -> cause(keyspace, name), TreeMap::new, Collectors.toList()))
                .forEach(this::warn);
        keyspace.observeCaches(cache -> {
            String cause = known.contains(cache.name()) ? "" : cause(keyspace, cache.name());
            if (!cause.isEmpty() && toldLater.add(cause)) {
                warn(cause, List.of(cache.name()));
            }
        });
    }

    /** The start of the warning about a cache, or empty if there is nothing to say. */
    private String cause(Keyspace keyspace, String name) {
        String sources = takenOver.unreadSources(name);
        if (TTL_IN_NAME.matcher(name).find()) {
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
