package dev.keyspace.internal.cache;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.Snapshot;
import dev.keyspace.TextCodec;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DisabledCacheTest extends EngineFixture {
    @Test
    void noWriteIsStored() {
        KeyspaceCache<Long, Long> cache = open(CacheSettings.defaults().withEnabled(false));
        assertThat(cache.put(1L, 1L)).isFalse();
        assertThat(cache.putKeepingTtl(1L, 1L)).isFalse();
        assertThat(cache.putIfAbsent(1L, 1L, -1L)).isEqualTo(-1);
        assertThat(cache.get(1L)).isNull();
        assertThat(cache.stats().misses()).isEqualTo(1);
        assertThat(keyspace.stats().usedMemory()).isZero();
    }

    @Test
    void noCallerJoinsAnothersLoad() {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        CompletableFuture<Long> source = new CompletableFuture<>();
        CompletableFuture<Long> before = cache.getAsync(1L, () -> source);
        cache.setEnabled(false);
        CompletableFuture<Long> during = cache.getAsync(1L, () -> source.thenApply(value -> 2L));
        assertThat(cache.getAsync(1L, () -> completedFuture(3L))).isCompletedWithValue(3L);
        cache.setEnabled(true);
        source.complete(1L);
        assertThat(before).isCompletedWithValue(1L);
        assertThat(during).isCompletedWithValue(2L);
        assertThat(cache.containsKey(1L)).isFalse();
    }

    @Test
    void aPutThatIsUnderWayAtTheSwitchIsDropped() {
        KeyspaceCache<Long, Long> cache = open(unlimited().ttlFunction((name, key, value) -> {
            keyspace.cache(name).setEnabled(false);
            return null;
        }));
        assertThat(cache.put(1L, 1L)).isFalse();
        assertThat(cache.stats().keys()).isZero();
    }

    @Test
    void aSnapshotRestoresNothing(@TempDir Path folder) throws IOException {
        KeyspaceCache<Long, Long> cache = open(unlimited().codec(new TextCodec()));
        Snapshot snapshot = keyspace.snapshot(folder.resolve("file"), name -> true);
        cache.put(1L, 1L);
        snapshot.save();
        cache.setEnabled(false);
        assertThat(snapshot.load().entries()).isZero();
        assertThat(cache.get(1L)).isNull();
        cache.setEnabled(true);
        assertThat(snapshot.load().entries()).isEqualTo(1);
    }
}
