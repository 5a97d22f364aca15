package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.CacheChange;
import dev.keyspace.internal.spi.NamePatterns;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import dev.keyspace.spring.internal.spi.SharingProperties;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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

    /** Made from the properties. The application's beans add to it, and a refresh replaces its switches. */
    private volatile CacheLayers layers;

    /** Whether a customizer's {@code cacheSettings} has taken the place of the layers, for all but {@code shared}. */
    private volatile boolean replaced;

    /** Throws {@link InvalidSettingException} for the first property that is wrong. */
    public KeyspaceProperties(ConfigurableEnvironment environment) {
        paths = ours(PropertyScanner.read(environment));
        paths.forEach(KeyspaceProperties::checkName);
        settings = PropertyTable.apply(PropertyTable.LIVE, KeyspaceSettings.defaults(), in(PropertyPath.Scope.GLOBAL));
        startup = PropertyTable.apply(PropertyTable.FIXED, new StartupSettings(), in(PropertyPath.Scope.GLOBAL));
        layers = new CacheLayers(InheritedSettings.NONE, List.of(), paths);
        cacheNames.addAll(Binder.get(environment)
                .bind("spring.cache.cache-names", Bindable.listOf(String.class))
                .orElseGet(List::of));
        in(PropertyPath.Scope.CACHE).stream()
                .sorted(Comparator.comparing(PropertyPath::isLoose))
                .filter(path -> !path.isPattern() && cacheNames.stream().noneMatch(path::isFor))
                .forEachOrdered(path -> {
                    cacheNames.add(path.cache());
                    if (path.isLoose()) {
                        looseNames.add(path.cache());
                    }
                });
        // This parses every value, so that a bad one is found now.
        sections();
        if (startup.snapshotFile == null && !startup.snapshotsOff && !startup.snapshotInterval.isZero()) {
            throw new InvalidSettingException(
                    "keyspace.snapshot.interval is set, but keyspace.snapshot.file is not.", "Set both, or neither.");
        }
    }

    /** The settings of the defaults and of each name and pattern, under the place where a user would change them. */
    private Map<String, CacheLayers.Resolved> sections() {
        Map<String, CacheLayers.Resolved> sections = new LinkedHashMap<>();
        sections.put("keyspace.defaults", layers.defaults());
        cacheNames.forEach(name -> sections.put(sectionOf(name), layers.ofCache(name)));
        Stream.concat(patterns().stream(), layers.changes().stream().map(CacheChange::nameOrPattern))
                .forEach(name -> sections.putIfAbsent(
                        sectionOf(name), NamePatterns.isPattern(name) ? layers.ofPattern(name) : layers.ofCache(name)));
        return sections;
    }

    private static String sectionOf(String name) {
        return "keyspace.caches[" + Text.line(name) + "]";
    }

    /** Throws if a reserve is above its cache's cap. Either may be set in Java, so this comes after {@link #change}. */
    public void checkCaps() {
        sections().forEach((section, own) -> checkReserve(section, own.settings()));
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
        layers = new CacheLayers(lowest, layers.changes(), layers.paths());
    }

    /** Adds the changes that the application has made in Java. */
    public void change(List<CacheChange> changes) {
        layers = new CacheLayers(layers.inherited(), List.copyOf(changes), layers.paths());
    }

    /** Notes that {@code KeyspaceBuilder.cacheSettings} gives the caches their settings, and returns what that hides. */
    public List<String> replaceCacheSettings() {
        replaced = true;
        Stream<String> own = paths.stream()
                .filter(path -> path.scope() != PropertyPath.Scope.GLOBAL
                        && !path.raw().value().isBlank()
                        && PropertyTable.isAmong(path.setting(), PropertyTable.PER_CACHE))
                .map(path -> Text.line(path.raw().property()));
        InheritedSettings inherited = layers.inherited();
        Stream<String> takenOver = Stream.concat(Stream.of(""), cacheNames.stream())
                .filter(name -> !inherited.of(name).equals(CacheSettings.defaults()))
                .map(inherited::origin);
        return Stream.concat(own, takenOver).distinct().sorted().toList();
    }

    /** Takes {@code enabled} from a later reading, also for caches that are yet to be made. Returns those of {@code caches} that it switches. */
    public Map<String, Boolean> takeSwitches(KeyspaceProperties now, Supplier<List<String>> caches) {
        CacheLayers before = layers;
        layers = new CacheLayers(
                before.inherited(),
                before.changes(),
                Stream.concat(
                                paths.stream().filter(path -> !path.isSwitch()),
                                now.paths.stream().filter(PropertyPath::isSwitch))
                        .toList());
        Map<String, Boolean> switched = new TreeMap<>();
        for (String name : replaced ? List.<String>of() : caches.get()) {
            boolean enabled = cacheSettings(name).enabled();
            if (enabled != before.ofCache(name).settings().enabled()) {
                switched.put(name, enabled);
            }
        }
        return switched;
    }

    List<String> patterns() {
        return paths.stream()
                .filter(PropertyPath::isPattern)
                .map(PropertyPath::cache)
                .distinct()
                .toList();
    }

    public CacheSettings defaults() {
        return layers.defaults().settings();
    }

    public CacheSettings cacheSettings(String name) {
        return layers.ofCache(name).settings();
    }

    /** Whether anything gives this cache a ttl. A property that sets it to 0 counts. */
    public boolean setsTtl(String name) {
        return layers.ofCache(name).origins().containsKey("ttl");
    }

    /** Whether a cache has this setting from {@code keyspace.defaults}. */
    public boolean takesFromDefaults(String name, String setting) {
        String origin = layers.defaults().origins().get(setting);
        return !replaced
                && origin != null
                && origin.equals(layers.ofCache(name).origins().get(setting));
    }

    public Sharing sharing(String name) {
        return layers.ofCache(name).sharing();
    }

    Sharing defaultSharing() {
        return layers.defaults().sharing();
    }

    /** Where each of a cache's settings in force came from. */
    public Map<String, String> origins(KeyspaceCache<?, ?> cache) {
        CacheLayers.Resolved resolved = layers.ofCache(cache.name());
        Map<String, String> origins = new LinkedHashMap<>();
        for (String name : PropertyTable.names(PropertyTable.perCache())) {
            boolean hidden = replaced && !name.equals(PropertyTable.SHARED.name());
            origins.put(name, hidden ? "KeyspaceBuilder" : resolved.origins().getOrDefault(name, "default"));
        }
        if (!replaced && cache.settings().enabled() != resolved.settings().enabled()) {
            origins.put(PropertyTable.CACHE_ENABLED.name(), "changed while running");
        }
        return origins;
    }

    /** Whether the defaults, or the settings of any name or pattern, pass a test. */
    public boolean anySettings(Predicate<CacheSettings> test) {
        return sections().values().stream().map(CacheLayers.Resolved::settings).anyMatch(test);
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
        return anySettings(own -> !own.staleIfError().isZero());
    }

    public @Nullable String settingThatNeedsCodec() {
        return startup.snapshotFile != null
                ? "keyspace.snapshot.file"
                : find((own, sharing) ->
                        own.serialized() ? "store: serialized" : sharing == Sharing.VALUES ? "shared: values" : null);
    }

    private @Nullable String find(BiFunction<CacheSettings, Sharing, @Nullable String> setting) {
        for (Map.Entry<String, CacheLayers.Resolved> section : sections().entrySet()) {
            String found = setting.apply(
                    section.getValue().settings(), section.getValue().sharing());
            if (found != null) {
                return section.getKey() + "." + found;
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
