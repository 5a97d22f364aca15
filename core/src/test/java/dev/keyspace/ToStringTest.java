package dev.keyspace;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ToStringTest extends EngineFixture {
    @Test
    void valueTypesShowTheirFigures(@TempDir Path folder) throws IOException {
        KeyspaceCache<Long, Long> cache =
                open(unlimited().codec(new TextCodec()).advisor(true));
        cache.put(7L, 8L, Duration.ofMinutes(1));
        cache.get(7L);
        EntryInfo<Long> entry = cache.inspect(7L).orElseThrow();
        long bytes = entry.memoryUsage();
        assertThat(entry).hasToString("key=7, memoryUsage=" + bytes + ", ttl=PT1M, idleTime=PT0S, tags=[]");
        assertThat(cache.stats())
                .hasToString("hits=1, misses=0, puts=1, keys=1, evictedKeys=0, expiredKeys=0, usedMemory=" + bytes);
        assertThat(keyspace.stats().toString()).startsWith("usedMemory=" + bytes + ", effectiveMaxmemory=0, ");
        assertThat(keyspace.advice().orElseThrow()).hasToString("hitRatios={}, loadTimePerRead={}, samples=0");
        assertThat(keyspace.snapshot(folder.resolve("file"), name -> true).save())
                .hasToString("entries=1, skipped=0");
    }
}
