package dev.keyspace.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.EngineFixture;
import dev.keyspace.Fork;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.Logs;
import dev.keyspace.RefusalReason;
import dev.keyspace.TestAccess;
import dev.keyspace.TextCodec;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openjdk.jol.info.GraphLayout;

class TagIndexTest extends EngineFixture {
    private static boolean put(KeyspaceCache<Long, Long> cache, long key, String... tags) {
        return TestAccess.local(cache)
                .write(Write.put(key, key).withTags(WriteTags.of(List.of(tags), System.nanoTime())));
    }

    private static long evict(KeyspaceCache<Long, Long> cache, String tag) {
        return TestAccess.local(cache).evictTags(List.of(tag), name -> true);
    }

    @Test
    void tagsFollowTheirEntryThroughEveryChange() {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        LongStream.range(0, 5).forEach(key -> put(cache, key, "all", "Aa"));
        put(cache, 0, "BB");
        cache.put(1L, 1L);
        cache.expire(2L, Duration.ofHours(1));
        cache.putKeepingTtl(3L, 33L);
        assertThat(cache.inspect(2L).orElseThrow().tags()).containsExactly("all", "Aa");
        assertThat(evict(cache, "Aa")).isEqualTo(3);
        assertThat(present(cache, 0, 5)).isEqualTo(2);
    }

    @Test
    @Tag("slow")
    void whatTagsHoldIsCharged() throws Exception {
        String retained = Fork.run(
                Measure.class, "-XX:TieredStopAtLevel=1 -Djol.magicFieldOffset=true -Djol.skipHotspotSAAttach=true");
        assertThat(Double.parseDouble(retained.substring(retained.indexOf("share ") + "share ".length())))
                .isBetween(0.8, 1.1);
    }

    /** Prints the heap that a full cache of tagged entries retains, as a share of its budget. */
    static final class Measure {
        public static void main(String[] arguments) throws InterruptedException {
            Keyspace keyspace = Keyspace.builder()
                    .settings(KeyspaceSettings.defaults().withMaxmemory(2_000_000))
                    .backgroundThread(false)
                    .build();
            KeyspaceCache<Long, Long> cache = keyspace.cache("test");
            long empty = GraphLayout.parseInstance(TestAccess.engine(keyspace)).totalSize();
            // The counters would lead to a thread that is still alive, and from there to all classes.
            Thread writer = new Thread(() -> LongStream.range(FIRST, FIRST + 20_000)
                    .forEach(key -> put(cache, key, "own:" + key, "group:" + key % 7)));
            writer.start();
            writer.join();
            keyspace.maintain();
            System.out.println("share "
                    + (GraphLayout.parseInstance(TestAccess.engine(keyspace)).totalSize() - empty) / 2e6);
        }
    }

    @Test
    void aWriteWhoseTagWasEvictedMeanwhileRemovesTheOldValue() {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        cache.put(1L, 0L);
        WriteTags early = WriteTags.of(List.of("t"), System.nanoTime());
        evict(cache, "t");
        assertThat(TestAccess.local(cache).write(Write.put(1L, 1L).withTags(early)))
                .isFalse();
        assertThat(cache.containsKey(1L)).isFalse();
        assertThat(put(cache, 1, "t")).isTrue();
    }

    @Test
    void tooManyTagsOrTooLongAOneRefuseTheWrite() {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        assertThat(Logs.during(() -> put(cache, 1, "\n".repeat(501))))
                .singleElement()
                .asString()
                .contains("at most 500")
                .doesNotContain("\n");
        assertThat(put(
                        cache,
                        1,
                        IntStream.range(0, 1_001).mapToObj(String::valueOf).toArray(String[]::new)))
                .isFalse();
        assertThat(cache.stats().refusedWrites(RefusalReason.BAD_TAGS)).isEqualTo(2);
    }

    /** Every release must open this file. Never regenerate it. */
    @Test
    void theVersion2FixtureOpensWithItsTags(@TempDir Path folder) throws IOException {
        Path file = folder.resolve("file");
        try (InputStream fixture = getClass().getResourceAsStream("/version-2.snapshot")) {
            Files.copy(fixture, file);
        }
        for (int start = 0; start < 2; start++) {
            KeyspaceCache<Long, Long> cache = open(unlimited().codec(new TextCodec()));
            assertThat(keyspace.snapshot(file, name -> true).load().entries()).isEqualTo(3);
            keyspace.snapshot(file, name -> true).save();
            assertThat(evict(cache, "größe \uD800")).isEqualTo(2);
        }
        keyspace.snapshot(file, name -> true).save();
        assertThat(Files.readAllBytes(file)[11])
                .as("without tags, the version is 1")
                .isOne();
    }
}
