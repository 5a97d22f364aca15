package dev.keyspace.hibernate.internal;

import dev.keyspace.hibernate.internal.RegionStore.Item;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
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

    /** Hibernate adds this to the time of a flush, which is how {@link UpdateTimestamps} tells that from a commit. */
    @Override
    public long getTimeout() {
        return TimeUnit.DAYS.toNanos(1);
    }

    @Override
    public CacheTransactionSynchronization createTransactionContext(SharedSessionContractImplementor session) {
        return new SessionState(session, costClock);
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
        private final Map<Object, Table> byTable = new ConcurrentHashMap<>();

        @Override
        public @Nullable Object getFromCache(Object table, SharedSessionContractImplementor session) {
            Table found = byTable.get(table);
            return found == null ? null : found.changed();
        }

        /** A flush gives a future time, and the end of its transaction one that has passed. */
        @Override
        public void putIntoCache(Object table, Object time, SharedSessionContractImplementor session) {
            Table found = byTable.computeIfAbsent(table, name -> new Table());
            if ((Long) time > System.nanoTime()) {
                found.addWriter(SessionState.of(session));
            } else {
                found.removeWriter(SessionState.of(session));
            }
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

    /**
     * No result is up to date until the last of a table's writers has ended. Hibernate unlocks collections first, and would
     * fill them again from an old result. A writer that never ends counts until the garbage collector has found it.
     */
    private static final class Table {
        private static final long BEING_WRITTEN = Long.MAX_VALUE;

        private final Set<SessionState> writers = Collections.newSetFromMap(new WeakHashMap<>());
        private volatile long changed = BEING_WRITTEN;

        synchronized void addWriter(SessionState writer) {
            writers.add(writer);
            changed = BEING_WRITTEN;
        }

        synchronized void removeWriter(SessionState writer) {
            writers.remove(writer);
            changed = writers.isEmpty() ? System.nanoTime() : BEING_WRITTEN;
        }

        long changed() {
            if (changed == BEING_WRITTEN) {
                synchronized (this) {
                    if (writers.isEmpty()) {
                        changed = System.nanoTime();
                    }
                }
            }
            return changed;
        }
    }
}
