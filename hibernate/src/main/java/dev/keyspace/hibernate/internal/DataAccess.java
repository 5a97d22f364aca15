package dev.keyspace.hibernate.internal;

import dev.keyspace.hibernate.internal.RegionStore.Item;
import dev.keyspace.internal.spi.Write;
import java.util.Comparator;
import java.util.UUID;
import org.hibernate.CacheMode;
import org.hibernate.cache.CacheException;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.CacheKeysFactory;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/**
 * Hibernate's access to one entity, collection or natural id. Every strategy takes locks. Nonstrict-read-write stores
 * only what was loaded, and read-write hides from a transaction what is newer than it.
 */
final class DataAccess implements EntityDataAccess, CollectionDataAccess, NaturalIdDataAccess {
    private static final CacheKeysFactory KEYS = DefaultCacheKeysFactory.INSTANCE;

    private final DomainDataRegion region;
    private final RegionStore store;
    private final AccessType strategy;
    private final String role;
    private final @Nullable Comparator<Object> versions;

    DataAccess(
            DomainDataRegion region,
            RegionStore store,
            DomainDataCachingConfig config,
            @Nullable Comparator<Object> versions) {
        this.region = region;
        this.store = store;
        this.strategy = config.getAccessType();
        this.role = config.getNavigableRole().getFullPath();
        this.versions = versions;
        if (strategy == AccessType.TRANSACTIONAL) {
            throw new CacheException(
                    "Keyspace does not support the cache strategy 'transactional' of " + role + ". Use read-write.");
        }
    }

    @Override
    public DomainDataRegion getRegion() {
        return region;
    }

    @Override
    public AccessType getAccessType() {
        return strategy;
    }

    @Override
    public Object generateCacheKey(
            Object id, EntityPersister entity, SessionFactoryImplementor factory, @Nullable String tenant) {
        if (isPlain(id, tenant)) {
            return store.key(id, id);
        }
        Object key = KEYS.createEntityKey(id, entity, factory, tenant);
        return store.key(key, KEYS.getEntityId(key));
    }

    @Override
    public Object generateCacheKey(
            Object id, CollectionPersister collection, SessionFactoryImplementor factory, @Nullable String tenant) {
        if (isPlain(id, tenant)) {
            return store.key(id, id);
        }
        Object key = KEYS.createCollectionKey(id, collection, factory, tenant);
        return store.key(key, KEYS.getCollectionId(key));
    }

    @Override
    public Object generateCacheKey(Object values, EntityPersister entity, SharedSessionContractImplementor session) {
        Object key = KEYS.createNaturalIdKey(values, entity, session);
        return store.key(key, KEYS.getNaturalIdValues(key));
    }

    /** Such an id needs no key of Hibernate's around it, which saves an object for each entry. */
    private static boolean isPlain(Object id, @Nullable String tenant) {
        return tenant == null
                && (id instanceof Long || id instanceof Integer || id instanceof String || id instanceof UUID);
    }

    @Override
    public Object getCacheKeyId(Object key) {
        return ((RegionStore.Key) key).id();
    }

    @Override
    public Object getNaturalIdValues(Object key) {
        return getCacheKeyId(key);
    }

    @Override
    public @Nullable Object get(SharedSessionContractImplementor session, Object key) {
        SessionState state = SessionState.of(session);
        Item item = store.get(key);
        if (item == null) {
            state.onMiss(key);
            return null;
        }
        return strategy == AccessType.READ_WRITE && item.since() > state.getCachingTimestamp() ? null : item.value();
    }

    @Override
    public boolean contains(Object key) {
        return store.peek(key) != null;
    }

    @Override
    public boolean putFromLoad(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        SessionState state = SessionState.of(session);
        long cost = state.takeCost(key);
        long began = state.getCachingTimestamp();
        return !keepsPresent(session, key, version) && store.fill(key, new Item(value, version, began), began, cost);
    }

    @Override
    public boolean putFromLoad(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            boolean minimalPut) {
        return putFromLoad(session, key, value, version);
    }

    /** A query offers every row that it reads. Under read-write, only a newer version or a refresh replaces an entry. */
    private boolean keepsPresent(SharedSessionContractImplementor session, Object key, @Nullable Object version) {
        Item present = strategy == AccessType.READ_WRITE && session.getCacheMode() != CacheMode.REFRESH
                ? store.peek(key)
                : null;
        return present != null
                && (versions == null
                        || version == null
                        || present.version() == null
                        || versions.compare(present.version(), version) >= 0);
    }

    @Override
    public boolean insert(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        return false;
    }

    @Override
    public boolean insert(SharedSessionContractImplementor session, Object key, Object value) {
        return false;
    }

    @Override
    public boolean afterInsert(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        long began = SessionState.of(session).getCachingTimestamp();
        return strategy != AccessType.NONSTRICT_READ_WRITE
                && store.fill(key, new Item(value, version, System.nanoTime()), began, Write.UNMEASURED);
    }

    @Override
    public boolean afterInsert(SharedSessionContractImplementor session, Object key, Object value) {
        return afterInsert(session, key, value, null);
    }

    @Override
    public boolean update(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            @Nullable Object previousVersion) {
        if (strategy == AccessType.READ_ONLY) {
            throw new UnsupportedOperationException("Cannot update " + role + ", which is cached as read-only");
        }
        return false;
    }

    @Override
    public boolean update(SharedSessionContractImplementor session, Object key, Object value) {
        return false;
    }

    @Override
    public boolean afterUpdate(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            @Nullable Object previousVersion,
            @Nullable SoftLock lock) {
        if (strategy == AccessType.READ_WRITE) {
            return store.unlockWith(key, new Item(value, version, System.nanoTime()), lock);
        }
        store.unlock(lock);
        return false;
    }

    @Override
    public boolean afterUpdate(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable SoftLock lock) {
        return afterUpdate(session, key, value, null, null, lock);
    }

    @Override
    public SoftLock lockItem(SharedSessionContractImplementor session, Object key, @Nullable Object version) {
        return store.lock(key);
    }

    @Override
    public void unlockItem(SharedSessionContractImplementor session, Object key, @Nullable SoftLock lock) {
        store.unlock(lock);
    }

    @Override
    public SoftLock lockRegion() {
        return store.lockAll();
    }

    @Override
    public void unlockRegion(@Nullable SoftLock lock) {
        store.unlock(lock);
    }

    @Override
    public void remove(SharedSessionContractImplementor session, Object key) {
        store.remove(key);
    }

    @Override
    public void removeAll(SharedSessionContractImplementor session) {
        store.clear();
    }

    @Override
    public void evict(Object key) {
        store.remove(key);
    }

    @Override
    public void evictAll() {
        store.clear();
    }
}
