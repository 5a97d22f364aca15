package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import dev.keyspace.spring.internal.spi.SharingProperties;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.ConfigurableEnvironment;

/** All Keyspace properties of an environment, read and checked at once. */
public final class KeyspaceProperties {
    private final List<PropertyPath> paths;
    private final KeyspaceSettings settings;
    private final StartupSettings startup;
    private final Set<String> cacheNames = new LinkedHashSet<>();

    /** The names that only variables give. How such a cache is really spelled is not known. */
    private final Set<String> looseNames = new HashSet<>();

    private volatile InheritedSettings inherited;

    /** Throws {@link InvalidSettingException} for the first property that is wrong. */
    public KeyspaceProperties(ConfigurableEnvironment environment) {
        paths = ours(PropertyScanner.read(environment));
        paths.forEach(KeyspaceProperties::checkName);
        settings = PropertyTable.apply(PropertyTable.LIVE, KeyspaceSettings.defaults(), in(PropertyPath.Scope.GLOBAL));
        startup = PropertyTable.apply(PropertyTable.FIXED, new StartupSettings(), in(PropertyPath.Scope.GLOBAL));
        inherited = InheritedSettings.fromProperties(environment);
        cacheNames.addAll(Binder.get(environment)
                .bind("spring.cache.cache-names", Bindable.listOf(String.class))
                .orElseGet(List::of));
        in(PropertyPath.Scope.CACHE).stream()
                .sorted(Comparator.comparing(PropertyPath::isLoose))
                .filter(path -> cacheNames.stream().noneMatch(path::isFor))
                .forEachOrdered(path -> {
                    cacheNames.add(path.cache());
                    if (path.isLoose()) {
                        looseNames.add(path.cache());
                    }
                });
        checkReserve("keyspace.defaults", defaults());
        cacheNames.forEach(name -> checkReserve("keyspace.caches[" + Text.line(name) + "]", cacheSettings(name)));
        cacheNames.forEach(this::sharing);
        defaultSharing();
        if (startup.snapshotFile == null && !startup.snapshotsOff && !startup.snapshotInterval.isZero()) {
            throw new InvalidSettingException(
                    "keyspace.snapshot.interval is set, but keyspace.snapshot.file is not.", "Set both, or neither.");
        }
    }

    private static void checkReserve(String section, CacheSettings own) {
        if (own.maxmemory() != 0 && own.minmemory() > own.maxmemory()) {
            throw new InvalidSettingException(
                    section + " has a minmemory of " + SettingsDisplay.size(own.minmemory())
                            + ", which is above its maxmemory of " + SettingsDisplay.size(own.maxmemory()) + ".",
                    "Set " + section + ".minmemory lower, or " + section + ".maxmemory higher.");
        }
    }

    /** Throws if the reserves of the caches that exist, and of those that variables name, do not fit the budget together. */
    public void checkReserves(Keyspace keyspace) {
        Map<String, Long> reserves = new TreeMap<>();
        looseNames.forEach(name -> reserves.put(name, cacheSettings(name).minmemory()));
        keyspace.caches()
                .forEach(cache -> reserves.put(cache.name(), cache.settings().minmemory()));
        reserves.values().removeIf(bytes -> bytes == 0);
        long sum = reserves.values().stream().mapToLong(Long::longValue).sum();
        long budget = keyspace.settings().maxmemory();
        if (budget != 0 && sum > budget) {
            throw new InvalidSettingException(
                    "The minmemory of the caches adds up to " + SettingsDisplay.size(sum)
                            + ", which is above the keyspace.maxmemory of "
                            + SettingsDisplay.size(budget) + ": "
                            + reserves.entrySet().stream()
                                    .map(each ->
                                            Text.quote(each.getKey()) + " has " + SettingsDisplay.size(each.getValue()))
                                    .collect(Collectors.joining(", "))
                            + ".",
                    "Lower the minmemory of some caches, or raise keyspace.maxmemory.");
        }
    }

    /** Reads {@code keyspace.enabled} alone, so that nothing else is checked when Keyspace is off. */
    public static boolean isEnabled(ConfigurableEnvironment environment) {
        List<PropertyPath> paths = PropertyScanner.read(environment).stream()
                .filter(raw -> LooseNames.uniform(raw.property()).equals("keyspaceenabled"))
                .map(PropertyPath::of)
                .toList();
        return PropertyTable.ENABLED.apply(new StartupSettings(), paths).enabled;
    }

    public static boolean areAnySet(ConfigurableEnvironment environment) {
        return !ours(PropertyScanner.read(environment)).isEmpty();
    }

    static List<PropertyPath> ours(List<RawProperty> properties) {
        return properties.stream()
                .map(PropertyPath::of)
                .filter(PropertyPath::isMeantForUs)
                .toList();
    }

    public KeyspaceSettings settings() {
        return settings;
    }

    public StartupSettings startup() {
        return startup;
    }

    /** The caches that exist from start-up. */
    public List<String> cacheNames() {
        return cacheNames.stream().filter(name -> !looseNames.contains(name)).toList();
    }

    public boolean namesAnyCache() {
        return !in(PropertyPath.Scope.CACHE).isEmpty();
    }

    /** Replaces the layer below {@code keyspace.defaults}. What comes from beans is known only when the manager is made. */
    public void inherit(InheritedSettings lowest) {
        inherited = lowest;
    }

    public CacheSettings defaults() {
        return withDefaults(inherited.defaults());
    }

    private CacheSettings withDefaults(CacheSettings lowest) {
        return PropertyTable.apply(PropertyTable.PER_CACHE, lowest, in(PropertyPath.Scope.DEFAULTS));
    }

    public CacheSettings cacheSettings(String name) {
        return PropertyTable.apply(PropertyTable.PER_CACHE, withDefaults(inherited.of(name)), of(name));
    }

    public Sharing sharing(String name) {
        return PropertyTable.SHARED.apply(defaultSharing(), of(name));
    }

    Sharing defaultSharing() {
        return PropertyTable.SHARED.apply(Sharing.NONE, in(PropertyPath.Scope.DEFAULTS));
    }

    /** A setting that shares a cache, as text for a message; or null. */
    public @Nullable String settingThatShares() {
        return find((own, sharing) -> sharing == Sharing.NONE ? null : "shared: " + sharing);
    }

    /** Requires that some cache is shared. */
    public SharingProperties sharingProperties() {
        return new SharingProperties(
                Objects.requireNonNull(settingThatShares()),
                startup.redisPrefix,
                startup.redisTimeout,
                startup.redisLocalTtl,
                startup.redisLoadWait);
    }

    public boolean servesStale() {
        return find((own, sharing) -> own.staleIfError().isZero() ? null : "") != null;
    }

    public @Nullable String settingThatNeedsCodec() {
        return startup.snapshotFile != null
                ? "keyspace.snapshot.file"
                : find((own, sharing) ->
                        own.serialized() ? "store: serialized" : sharing == Sharing.VALUES ? "shared: values" : null);
    }

    private @Nullable String find(BiFunction<CacheSettings, Sharing, @Nullable String> setting) {
        String found = setting.apply(defaults(), defaultSharing());
        if (found != null) {
            return "keyspace.defaults." + found;
        }
        for (String name : cacheNames) {
            found = setting.apply(cacheSettings(name), sharing(name));
            if (found != null) {
                return "keyspace.caches[" + Text.line(name) + "]." + found;
            }
        }
        return null;
    }

    List<PropertyPath> of(String cache) {
        return in(PropertyPath.Scope.CACHE).stream()
                .filter(path -> path.isFor(cache))
                .toList();
    }

    List<PropertyPath> in(PropertyPath.Scope scope) {
        return paths.stream().filter(path -> path.scope() == scope).toList();
    }

    private static void checkName(PropertyPath path) {
        boolean global = path.scope() == PropertyPath.Scope.GLOBAL;
        List<Setting<?>> valid = global ? PropertyTable.global() : PropertyTable.perCache();
        if (path.isEmptySection() || PropertyTable.isAmong(path.setting(), valid)) {
            return;
        }
        String nearest = global
                ? nearestProperty(path.setting())
                : (path.scope() == PropertyPath.Scope.DEFAULTS
                                ? "keyspace.defaults."
                                : "keyspace.caches[" + Text.line(path.cache()) + "].")
                        + LooseNames.nearest(path.setting(), PropertyTable.names(valid));
        if (!global && PropertyTable.isAmong(path.setting(), PropertyTable.global())) {
            nearest = nearestProperty(path.setting());
        }
        throw path.raw()
                .invalid(
                        "there is no such setting",
                        "The nearest valid name is " + nearest + ". Allowed here: "
                                + String.join(", ", PropertyTable.names(valid))
                                + (global ? ", defaults.*, caches.<name>.*." : "."));
    }

    private static String nearestProperty(String typed) {
        List<String> candidates = new ArrayList<>(PropertyTable.propertyNames());
        int lastDot = typed.lastIndexOf('.');
        if (!PropertyTable.isAmong(typed, PropertyTable.global())
                && PropertyTable.isPerCache(typed.substring(lastDot + 1))) {
            String setting =
                    LooseNames.nearest(typed.substring(lastDot + 1), PropertyTable.names(PropertyTable.perCache()));
            if (lastDot < 0) {
                return "keyspace.defaults." + setting;
            }
            String cache = typed.substring(typed.lastIndexOf('.', lastDot - 1) + 1, lastDot);
            candidates.add("keyspace.caches." + Text.line(cache) + "." + setting);
        }
        return LooseNames.nearest(PropertyScanner.PREFIX + typed, candidates);
    }
}
