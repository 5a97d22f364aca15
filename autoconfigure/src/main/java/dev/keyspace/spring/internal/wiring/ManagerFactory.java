package dev.keyspace.spring.internal.wiring;

import dev.keyspace.CacheSettings;
import dev.keyspace.Codec;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.BuilderFacade;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.internal.cache.ManagerTags;
import dev.keyspace.spring.internal.cache.SpringCache;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.PropertyWarnings;
import dev.keyspace.spring.internal.config.SettingsDisplay;
import dev.keyspace.spring.internal.config.Sharing;
import dev.keyspace.spring.internal.config.StartupSettings;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import dev.keyspace.spring.internal.spi.RegionHost;
import dev.keyspace.spring.internal.spi.SharedTier;
import dev.keyspace.spring.internal.swap.TakenOverExpiry;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.context.ApplicationContext;

/** Builds the manager from the properties and the application's beans, and says what it built. */
public final class ManagerFactory implements RegionHost, AutoCloseable {
    private static final Log LOG = LogFactory.getLog(KeyspaceCacheManager.class);

    private final KeyspaceProperties properties;
    private final SnapshotLifecycle snapshots;
    private final ApplicationContext context;
    private final Set<String> regions = ConcurrentHashMap.newKeySet();
    private volatile @Nullable Keyspace made;
    private volatile @Nullable TakenOverExpiry takenOver;

    public ManagerFactory(KeyspaceProperties properties, SnapshotLifecycle snapshots, ApplicationContext context) {
        this.snapshots = snapshots;
        this.properties = properties;
        this.context = context;
    }

    @Override
    public Optional<Keyspace> keyspace() {
        return Optional.ofNullable(made);
    }

    @Override
    public void addRegion(String name) {
        if (regions.add(name) && properties.sharing(name) != Sharing.NONE) {
            LOG.warn("shared: " + properties.sharing(name) + " does not apply to Hibernate's region " + Text.quote(name)
                    + ", which will not see other nodes' changes. Set keyspace.caches[" + Text.line(name)
                    + "].shared: none, and a ttl if other nodes write its tables.");
        }
    }

    /** The names of Hibernate's regions, including those that are added later. */
    Set<String> regions() {
        return regions;
    }

    /** Empty until the manager is made. */
    Optional<TakenOverExpiry> takenOver() {
        return Optional.ofNullable(takenOver);
    }

    /** Spring does not close a manager whose post-processing has failed. */
    @Override
    public void close() {
        keyspace().ifPresent(Keyspace::close);
    }

    public KeyspaceCacheManager create() {
        if (made != null) {
            throw new IllegalStateException(
                    "The keyspace.* properties describe one cache manager, and it has been made already."
                            + " Use either KeyspaceConfiguration or one call of KeyspaceManagerFactory.create().");
        }
        takenOver = new TakenOverExpiry(context);
        properties.inherit(takenOver);
        StartupSettings startup = properties.startup();
        Function<String, CacheSettings> fromProperties = properties::cacheSettings;
        KeyspaceBuilder builder = Keyspace.builder()
                .settings(properties.settings())
                .cacheSettings(fromProperties)
                .throwWhenFull(startup.throwWhenFull())
                .advisor(startup.advisor())
                .heapLimit(startup.heapLimit());
        ListableBeanFactory beans = (ListableBeanFactory) context.getAutowireCapableBeanFactory();
        new ApplicationBeans(beans).connect(builder);
        CodecFactory codecs = new CodecFactory(properties, context);
        Codec codec = codecs.find();
        if (codec != null) {
            builder.codec(codec);
        }
        SharedTier tier = sharedTier();
        beans.getBeanProvider(KeyspaceCustomizer.class).orderedStream().forEach(each -> each.customize(builder));
        BuilderFacade.Choices choices = Internals.choices(builder);
        if (choices.cacheSettings().equals(fromProperties)) {
            // The builder would apply the changes last, but they rank below the properties of names and patterns.
            properties.change(choices.changes());
            choices.changes().clear();
        } else {
            warnOfHidden(properties.replaceCacheSettings());
        }
        properties.checkCaps();
        if (!choices.hasCodec()) {
            // A change in Java may have made a cache serialized.
            Optional.ofNullable(codecs.find()).ifPresent(builder::codec);
        }
        Keyspace keyspace = builder.build();
        KeyspaceCacheManager manager = new KeyspaceCacheManager(keyspace, cache -> {
            KeyspaceCache<Object, Object> local = keyspace.cache(cache.getName());
            Sharing sharing = properties.sharing(cache.getName());
            return tier == null || sharing == Sharing.NONE
                    ? cache
                    : ((SpringCache) cache).backedBy(tier.share(local, sharing == Sharing.VALUES));
        });
        try {
            if (tier != null) {
                tier.attach(codecs.allowed(), codec);
                ManagerTags.of(manager).spreadThrough(tier::evictTags);
            }
            manager.setTransactionAware(startup.transactionAware());
            properties.cacheNames().forEach(manager::getCache);
            properties.checkReserves(keyspace);
            BootCustomizers.apply(beans, manager);
            report(manager);
            snapshots.load(keyspace, codec);
            made = keyspace;
            return manager;
        } catch (RuntimeException | Error e) {
            manager.close();
            throw e;
        }
    }

    private static void warnOfHidden(List<String> hidden) {
        if (!hidden.isEmpty()) {
            LOG.warn("A KeyspaceCustomizer calls cacheSettings(...), so these have no effect: "
                    + String.join(", ", hidden) + ". To add to them instead, call cache(name, change).");
        }
    }

    private @Nullable SharedTier sharedTier() {
        String sharing = properties.settingThatShares();
        SharedTier tier = sharing == null
                ? null
                : context.getBeanProvider(SharedTier.class).getIfAvailable();
        if (sharing != null && tier == null) {
            throw new InvalidSettingException(
                    sharing + " needs the Redis module, which is not active.",
                    "Add the dependency dev.keyspace:keyspace-redis.");
        }
        return tier;
    }

    private void report(KeyspaceCacheManager manager) {
        KeyspaceSettings settings = manager.keyspace().settings();
        Map<String, Object> shown = SettingsDisplay.of(settings);
        shown.putAll(SettingsDisplay.of(properties.startup()));
        shown.put("defaults", changes(properties.defaults(), CacheSettings.defaults()));
        shown.put(
                "caches",
                manager.keyspace().caches().stream()
                        .map(cache -> Text.quote(cache.name()) + changes(cache.settings(), properties.defaults()))
                        .toList());
        LOG.info("Keyspace started with " + shown);
        if (settings.policy().isVolatile()
                && !properties.anySettings(ManagerFactory::expires)
                && manager.keyspace().caches().stream().noneMatch(cache -> expires(cache.settings()))) {
            LOG.warn("The policy " + settings.policy() + " evicts only entries with a TTL, but no cache has a ttl or"
                    + " max-idle. Unless code sets TTLs, writes are refused once memory is full.");
        }
        for (KeyspaceCache<?, ?> cache : manager.keyspace().caches()) {
            CacheSettings own = cache.settings();
            if (!own.staleIfError().isZero() && !expires(own) && properties.sharing(cache.name()) == Sharing.NONE) {
                LOG.warn("Cache " + Text.quote(cache.name())
                        + " has stale-if-error, but no ttl or max-idle. Unless code sets TTLs, that has no effect.");
            }
            if (!own.ttl().isZero() && own.refreshAfter().compareTo(own.ttl()) >= 0) {
                LOG.warn("Cache " + Text.quote(cache.name())
                        + " never refreshes: its refresh-after is not below its ttl.");
            }
        }
        PropertyWarnings.about(properties, settings.policy()).forEach(LOG::warn);
    }

    private static boolean expires(CacheSettings settings) {
        return !(settings.ttl().isZero() && settings.maxIdle().isZero());
    }

    private static Map<String, Object> changes(CacheSettings settings, CacheSettings base) {
        Map<String, Object> shown = SettingsDisplay.of(settings);
        shown.entrySet().removeAll(SettingsDisplay.of(base).entrySet());
        if (settings.nullTtl().equals(settings.ttl())) {
            shown.remove("null-ttl");
        }
        return shown;
    }
}
