package dev.keyspace.hibernate.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Keyspace;
import dev.keyspace.hibernate.internal.RegionStore.Item;
import dev.keyspace.internal.spi.Write;
import java.util.List;
import org.hibernate.cache.spi.access.SoftLock;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegionStoreTest {
    private final Keyspace keyspace = Keyspace.builder().backgroundThread(false).build();
    private final RegionStore store = new RegionStore(keyspace.cache("region"), 1);
    private final Object key = store.key(1L, 1L);

    @AfterEach
    void close() {
        keyspace.close();
    }

    private static Item item(String value) {
        return new Item(value, null, 0);
    }

    private boolean fillSince(long began) {
        return store.fill(key, item("loaded"), began, Write.UNMEASURED);
    }

    /** Later than all that has happened, however coarse the clock is. */
    private static long now() {
        return System.nanoTime() + 1;
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void neitherOfTwoOverlappingUpdatesIsStored(boolean inOrder) {
        List<SoftLock> locks = List.of(store.lock(key), store.lock(key));
        assertThat(store.unlockWith(key, item("one"), locks.get(inOrder ? 0 : 1)))
                .isFalse();
        assertThat(fillSince(now())).isFalse();
        assertThat(store.unlockWith(key, item("other"), locks.get(inOrder ? 1 : 0)))
                .isFalse();
        assertThat(store.peek(key)).isNull();
        assertThat(fillSince(now())).isTrue();
    }

    @Test
    void aLoadThatBeganDuringALockIsNotStoredAfterIt() {
        SoftLock lock = store.lock(key);
        long began = System.nanoTime();
        assertThat(store.unlockWith(key, item("updated"), lock)).isTrue();
        assertThat(fillSince(began)).isFalse();
        assertThat(store.peek(key).value()).isEqualTo("updated");
    }

    @Test
    void unlockingTwiceReleasesNoOtherLock() {
        SoftLock first = store.lock(key);
        SoftLock second = store.lock(key);
        store.unlock(first);
        store.unlock(first);
        assertThat(fillSince(now())).isFalse();
        store.unlock(second);
        assertThat(fillSince(now())).isTrue();
    }

    @Test
    @Timeout(300)
    void locksThatHibernateDropsAreReleased() {
        store.lock(key);
        store.lockAll();
        while (!fillSince(now()) && !Thread.currentThread().isInterrupted()) {
            System.gc();
        }
        assertThat(store.peek(key)).isNotNull();
    }
}
