package dev.keyspace.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.RefusalReason;
import dev.keyspace.TextCodec;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SerializedTest extends EngineFixture {
    private <V> KeyspaceCache<Long, V> serialized(KeyspaceBuilder builder) {
        return open(builder.codec(new TextCodec())
                .cacheSettings(name -> CacheSettings.defaults().withSerialized(true)));
    }

    @Test
    void everyReaderGetsACopyOfItsOwn() throws Exception {
        KeyspaceCache<Long, StringBuilder> cache = serialized(recording(unlimited()));
        CompletableFuture<StringBuilder> source = new CompletableFuture<>();
        var leader = cache.getAsync(1L, () -> source);
        var waiter = cache.getAsync(1L, () -> source);
        source.complete(new StringBuilder("a"));
        for (StringBuilder copy :
                List.of(source.get(), leader.get(), waiter.get(), cache.get(1L), cache.putIfAbsent(1L, null))) {
            assertThat(copy.append("!")).hasToString("a!");
        }
        cache.scan((key, value) -> value.append("!"));
        assertThat(cache.removeIf((key, value) -> value.length() == 1)).isOne();
        assertThat(removals).containsExactly("1=a REMOVED");
    }

    @Test
    void anUnreadableEntryIsACountedMiss() throws Exception {
        KeyspaceCache<Long, Object> cache = serialized(unlimited());
        LongStream.range(0, 3).forEach(key -> cache.put(key, new StringBuilder("changed")));
        assertThat(cache.getOrDefault(0L, "absent")).isEqualTo("absent");
        assertThat(cache.get(1L, () -> 7L)).isEqualTo(7L);
        assertThat(cache.putIfAbsent(2L, 8L)).isNull();
        assertThat(List.of(
                        cache.stats().hits(),
                        cache.stats().misses(),
                        cache.stats().unreadableValues()))
                .containsExactly(0L, 2L, 3L);
    }

    @Test
    void anUnencodableValueIsRefusedAndStillReachesItsCaller() throws Exception {
        KeyspaceCache<Long, Object> cache = serialized(unlimited());
        cache.put(1L, 1L);
        assertThat(cache.put(1L, "text")).isFalse();
        assertThat(cache.get(1L, () -> "loaded")).isEqualTo("loaded");
        assertThat(cache.stats().refusedWrites(RefusalReason.UNENCODABLE)).isEqualTo(2);
        assertThatThrownBy(() -> serialized(unlimited().throwWhenFull(true)).put(1L, "text"))
                .hasMessageContaining("java.lang.String");
    }
}
