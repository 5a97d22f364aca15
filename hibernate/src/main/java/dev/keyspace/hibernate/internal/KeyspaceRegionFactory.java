package dev.keyspace.hibernate.internal;

import dev.keyspace.hibernate.internal.RegionStore.Item;
import java.util.Comparator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.cache.cfg.spi.CollectionDataCachingConfig;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.cfg.spi.EntityDataCachingConfig;
import org.hibernate.cache.cfg.spi.NaturalIdDataCachingConfig;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.support.AbstractDomainDataRegion;
import org.hibernate.cache.spi.support.RegionFactoryTemplate;
import org.hibernate.cache.spi.support.StorageAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;

/** The regions of one session factory. Its timestamps are {@link System#nanoTime}, like those of core's fill guards. */
final class KeyspaceRegionFactory extends RegionFactoryTemplate {
    private final Regions regions;
    private final LongSupplier costClock;

    KeyspaceRegionFactory(Regions regions, LongSupplier costClock) {
        this.regions = regions;
        this.costClock = costClock;
    }

    @Override
    protected void prepareForUse(SessionFactoryOptions options, Map<String, Object> properties) {}

    @Override
    protected void releaseFromUse() {}

    @Override
    public long nextTimestamp() {
        return System.nanoTime();
    }

    /** How long a flush keeps a table's queries from the cache, unless its transaction ends first. */
    @Override
    public long getTimeout() {
        return TimeUnit.MINUTES.toNanos(1);
    }

    @Override
    public CacheTransactionSynchronization createTransactionContext(SharedSessionContractImplementor session) {
        return new SessionState(costClock);
    }

    @Override
    public DomainDataRegion buildDomainDataRegion(
            DomainDataRegionConfig config, DomainDataRegionBuildingContext context) {
        return new DataRegion(config, context);
    }

    @Override
    protected StorageAccess createQueryResultsRegionStorageAccess(String name, SessionFactoryImplementor factory) {
        return new QueryResults(regions.newStore(qualify(name)));
    }

    @Override
    protected StorageAccess createTimestampsRegionStorageAccess(String name, SessionFactoryImplementor factory) {
        return new UpdateTimestamps();
    }

    private final class DataRegion extends AbstractDomainDataRegion {
        DataRegion(DomainDataRegionConfig config, DomainDataRegionBuildingContext context) {
            super(config, KeyspaceRegionFactory.this, getImplicitCacheKeysFactory(), context);
            completeInstantiation(config, context);
        }

        @Override
        @SuppressWarnings("unchecked") // Hibernate's comparator is raw.
        protected EntityDataAccess generateEntityAccess(EntityDataCachingConfig config) {
            Comparator<Object> versions =
                    config.isVersioned() ? config.getVersionComparatorAccess().get() : null;
            return new DataAccess(this, newStore(), config, versions);
        }

        @Override
        protected CollectionDataAccess generateCollectionAccess(CollectionDataCachingConfig config) {
            return new DataAccess(this, newStore(), config, null);
        }

        @Override
        protected NaturalIdDataAccess generateNaturalIdAccess(NaturalIdDataCachingConfig config) {
            return new DataAccess(this, newStore(), config, null);
        }

        private RegionStore newStore() {
            return regions.newStore(qualify(getName()));
        }

        @Override
        public void destroy() {
            clear();
        }
    }

    /** Hibernate itself checks a result against the {@link UpdateTimestamps}. */
    private record QueryResults(RegionStore store) implements StorageAccess {
        @Override
        public @Nullable Object getFromCache(Object query, SharedSessionContractImplementor session) {
            Item item = store.get(key(query));
            // A result that is found may still be out of date, so each read starts the clock anew.
            SessionState state = SessionState.of(session);
            state.takeCost(query);
            state.onMiss(query);
            return item == null ? null : item.value();
        }

        @Override
        public void putIntoCache(Object query, Object result, SharedSessionContractImplementor session) {
            SessionState state = SessionState.of(session);
            long began = state.getCachingTimestamp();
            store.fill(key(query), new Item(result, null, began), began, state.takeCost(query));
        }

        @Override
        public boolean contains(Object query) {
            return store.peek(key(query)) != null;
        }

        @Override
        public void evictData(Object query) {
            store.remove(key(query));
        }

        @Override
        public void evictData() {
            store.clear();
        }

        @Override
        public void release() {
            store.clear();
        }

        private Object key(Object query) {
            return store.key(query, query);
        }
    }

    /** When each table last changed. Hibernate takes a table without a time as unchanged, so none is ever removed. */
    private static final class UpdateTimestamps implements StorageAccess {
        private final Map<Object, Long> byTable = new ConcurrentHashMap<>();

        /** Another's commit ends the time-out of a flush, but a writer must still get no result that lacks its changes. */
        @Override
        public @Nullable Object getFromCache(Object table, SharedSessionContractImplementor session) {
            return SessionState.of(session).changedTables().contains(table)
                    ? Long.valueOf(Long.MAX_VALUE)
                    : byTable.get(table);
        }

        /** A flush gives a future time. Two commits may arrive in the wrong order, so a time that has passed counts as now. */
        @Override
        public void putIntoCache(Object table, Object time, SharedSessionContractImplementor session) {
            if ((Long) time > System.nanoTime()) {
                SessionState.of(session).changedTables().add(table);
            }
            byTable.compute(table, (same, old) -> Math.max((Long) time, System.nanoTime()));
        }

        @Override
        public boolean contains(Object table) {
            return byTable.containsKey(table);
        }

        @Override
        public void evictData(Object table) {}

        @Override
        public void evictData() {}

        @Override
        public void release() {}
    }
}
