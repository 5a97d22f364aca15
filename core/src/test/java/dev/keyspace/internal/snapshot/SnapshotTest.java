package dev.keyspace.internal.snapshot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.Codec;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Fork;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.Logs;
import dev.keyspace.Snapshot;
import dev.keyspace.SnapshotResult;
import dev.keyspace.TestAccess;
import dev.keyspace.TextCodec;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SnapshotTest extends EngineFixture {
    @TempDir
    Path folder;

    private long wallMillis = 1_800_000_000_000L;

    private Path file() {
        return folder.resolve("cache.snapshot");
    }

    private Snapshot snapshot() {
        return TestAccess.snapshot(
                keyspace, new TextCodec(), file(), name -> !name.equals("private"), () -> wallMillis);
    }

    private List<String> files() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(each -> each.getFileName().toString()).sorted().toList();
        }
    }

    private byte[] saveEntries(int count) throws IOException {
        fill(open(unlimited()), FIRST, count);
        snapshot().save();
        return Files.readAllBytes(file());
    }

    @Test
    void entriesKeepDeadlinesAndFrequencyAndDowntimeCounts() throws IOException {
        KeyspaceBuilder builder = unlimited()
                .settings(KeyspaceSettings.defaults()
                        .withPolicy(EvictionPolicy.ALLKEYS_LFU)
                        .withLfuLogFactor(0));
        KeyspaceCache<Long, Object> before = open(builder);
        before.put(1L, null);
        before.put(2L, 2L, Duration.ofSeconds(100));
        before.put(3L, 3L, Duration.ofSeconds(20));
        before.put(4L, 4L, Duration.ofSeconds(1));
        before.put(5L, "cannot be encoded");
        before.put(6L, new StringBuilder("changed"));
        keyspace.cache("private").put(1L, 1L);
        IntStream.range(0, 20).forEach(i -> before.get(2L));
        clock.advance(Duration.ofSeconds(10));
        SnapshotResult saved = snapshot().save();
        assertThat(List.of(saved.entries(), saved.skipped())).containsExactly(4L, 1L);
        assertThat(Files.getPosixFilePermissions(file())).isEqualTo(PosixFilePermissions.fromString("rw-------"));

        wallMillis += 30_000;
        KeyspaceCache<Long, Object> after = open(builder);
        SnapshotResult loaded = snapshot().load();
        assertThat(List.of(loaded.entries(), loaded.skipped(), after.stats().puts()))
                .containsExactly(2L, 1L, 0L);
        assertThat(after.getOrDefault(1L, "absent")).isNull();
        assertThat(after.ttl(2L)).contains(Duration.ofSeconds(60));
        assertThat(after.inspect(2L).orElseThrow().frequency()).hasValue(25);
        assertThat(keyspace.caches()).hasSize(1);
        assertThat(files()).containsExactly("cache.snapshot");
    }

    @Test
    void maxIdleGoesOnAndANewTtlBoundsOldEntries() throws IOException {
        CacheSettings idle = CacheSettings.defaults().withMaxIdle(Duration.ofSeconds(60));
        open(idle).put(1L, 1L);
        clock.advance(Duration.ofSeconds(20));
        snapshot().save();
        wallMillis += 10_000;
        KeyspaceCache<Long, Long> same = open(idle);
        snapshot().load();
        assertThat(same.ttl(1L)).contains(Duration.ofSeconds(30));
        KeyspaceCache<Long, Long> shorter = open(CacheSettings.defaults().withTtl(Duration.ofSeconds(15)));
        snapshot().load();
        assertThat(shorter.ttl(1L)).contains(Duration.ofSeconds(5));
    }

    @ParameterizedTest
    @CsvSource({"ALLKEYS_LRU,false", "ALLKEYS_LFU,false", "ALLKEYS_ADAPTIVE,false", "ALLKEYS_LRU,true"})
    void aSmallerBudgetOrCapGetsTheMostValuableEntries(EvictionPolicy policy, boolean capped) throws IOException {
        KeyspaceCache<Long, Long> before = open(builder(policy, 0));
        fill(before, FIRST, 20_000);
        for (int round = 0; round < 5; round++) {
            fill(before, 100_000 + round * 100, 100);
            LongStream.range(FIRST, FIRST + 2_000).forEach(before::get);
        }
        long fifth = keyspace.stats().usedMemory() / 5;
        snapshot().save();
        KeyspaceCache<Long, Long> after = open(builder(policy, capped ? 0 : fifth)
                .cacheSettings(name -> CacheSettings.defaults().withMaxmemory(capped ? fifth : 0)));
        snapshot().load();
        assertThat(present(after, FIRST, 2_000)).isEqualTo(2_000);
        assertThat(after.stats().usedMemory()).isBetween(fifth - 200, fifth);
        assertThat(after.stats().evictedKeys()).isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "cut,1000,cut short",
        "damaged,4000,damaged at byte",
        "foreign,0,not a Keyspace snapshot",
        "newer,0,format version 3"
    })
    void aBadFileGivesOneWarningAndItsGoodPartsAndIsSetAside(String kind, int atLeast, String warning)
            throws IOException {
        byte[] bytes = saveEntries(6_000);
        switch (kind) {
            case "cut" -> bytes = Arrays.copyOf(bytes, bytes.length / 2);
            case "damaged" -> bytes[40] ^= 1;
            case "foreign" -> bytes = "some other file".getBytes(StandardCharsets.UTF_8);
            default -> bytes[11] = 3;
        }
        Files.write(file(), bytes);
        KeyspaceCache<Long, Long> cache = open(unlimited());
        Snapshot snapshot = snapshot();
        assertThat(Logs.during(snapshot::load)).singleElement().asString().contains(warning, "rejected");
        assertThat(cache.stats().keys()).isBetween((long) atLeast, 5_999L);
        snapshot.save();
        assertThat(files()).hasSize(2);
        assertThat(folder.resolve(files().get(1))).hasBinaryContent(bytes);
    }

    @Test
    @Tag("slow")
    void seededDamageNeverGivesAWrongEntryOrNeedsMuchMemory() throws Exception {
        saveEntries(3_000);
        assertThat(Fork.run(Damage.class, "-Xmx24m", file().toString())).contains("300 files read");
    }

    @Test
    void aKillDuringASaveLeavesThePreviousFileWhole() throws Exception {
        byte[] previous = saveEntries(100);
        Process saving = new ProcessBuilder(Fork.command(Saving.class, "-Xmx128m", file().toString(), "stall"))
                .redirectErrorStream(true)
                .start();
        try {
            assertThat(saving.inputReader().readLine()).isEqualTo("half way");
            snapshot().save();
            previous = Files.readAllBytes(file());
            assertThat(files()).as("a save leaves another process's file alone").hasSize(2);
        } finally {
            saving.destroyForcibly().waitFor();
        }
        assertThat(file()).hasBinaryContent(previous);
        snapshot().save();
        assertThat(files()).as("and removes it once that has died").containsExactly("cache.snapshot");
    }

    @Test
    @org.junit.jupiter.api.condition.EnabledOnOs(org.junit.jupiter.api.condition.OS.LINUX)
    void aFullDiskLeavesThePreviousFileWhole() throws Exception {
        byte[] previous = saveEntries(100);
        List<String> command = new ArrayList<>(List.of("sh", "-c", "ulimit -f 200 && exec \"$@\"", "sh"));
        command.addAll(Fork.command(Saving.class, "-Xmx128m", file().toString(), "once"));
        assertThat(Fork.run(command)).contains("failed");
        assertThat(file()).hasBinaryContent(previous);
        assertThat(files()).hasSize(1);
    }

    @Test
    @Tag("slow")
    void twoProcessesDoNotDamageOneFile() throws Exception {
        Callable<String> saver = () -> Fork.run(Saving.class, "-Xmx128m", file().toString(), "often");
        for (Future<String> output : threads.invokeAll(List.of(saver, saver))) {
            assertThat(output.get()).doesNotContain("failed");
        }
        open(unlimited());
        assertThat(snapshot().load().entries()).isEqualTo(Saving.ENTRIES);
    }

    @Test
    @Tag("slow")
    void savingAndLoadingNeedNoSecondCopyOfTheCache() throws Exception {
        assertThat(Fork.run(Large.class, "-Xmx150m -XX:+UseG1GC", file().toString()))
                .contains("1000000 loaded");
    }

    static final class Large {
        public static void main(String[] arguments) throws IOException {
            try (Keyspace keyspace = Keyspace.builder()
                    .settings(KeyspaceSettings.defaults().withMaxmemory(0))
                    .heapLimit(1)
                    .codec(new TextCodec())
                    .build()) {
                LongStream.range(0, 1_000_000)
                        .forEach(key -> keyspace.cache("test").put(key, -key));
                Snapshot snapshot = keyspace.snapshot(Path.of(arguments[0]), name -> true);
                snapshot.save();
                keyspace.cache("test").clear();
                System.out.println(snapshot.load().entries() + " loaded");
            }
        }
    }

    static final class Saving {
        static final int ENTRIES = 20_000;

        public static void main(String[] arguments) {
            AtomicInteger encoded = new AtomicInteger();
            Codec codec = new Codec() {
                @Override
                public byte[] encode(Object value) {
                    if (arguments[1].equals("stall") && encoded.incrementAndGet() == ENTRIES) {
                        System.out.println("half way");
                        LockSupport.parkNanos(TimeUnit.MINUTES.toNanos(1));
                    }
                    return new TextCodec().encode(value);
                }

                @Override
                public Object decode(byte[] bytes) {
                    throw new UnsupportedOperationException();
                }
            };
            try (Keyspace keyspace = Keyspace.builder().codec(codec).build()) {
                LongStream.range(0, ENTRIES)
                        .forEach(key -> keyspace.cache("test").put(key, -key));
                for (int i = arguments[1].equals("often") ? 20 : 1; i > 0; i--) {
                    keyspace.snapshot(Path.of(arguments[0]), name -> true).save();
                }
            } catch (IOException e) {
                System.out.println("failed: " + e);
            }
        }
    }

    /** The property: whatever is done to a file, what is loaded was saved, and any loss is reported. */
    static final class Damage {
        public static void main(String[] arguments) throws Exception {
            Path file = Path.of(arguments[0]);
            byte[] original = Files.readAllBytes(file);
            Random random = new Random(8);
            for (int round = 0; round < 300; round++) {
                Files.write(file, damage(original, random));
                try (Keyspace keyspace = Keyspace.builder()
                        .codec(new TextCodec())
                        .backgroundThread(false)
                        .build()) {
                    List<String> warnings = Logs.during(keyspace.snapshot(file, name -> true)::load);
                    KeyspaceCache<Long, Long> cache = keyspace.cache("test");
                    cache.scan((key, value) -> assertThat(value).isEqualTo(-key));
                    assertThat(warnings.size())
                            .as("round " + round)
                            .isBetween(cache.stats().keys() == 3_000 ? 0 : 1, 1);
                }
                try (Stream<Path> files = Files.list(file.getParent())) {
                    files.forEach(each -> each.toFile().delete());
                }
            }
            System.out.println("300 files read");
        }

        private static byte[] damage(byte[] original, Random random) {
            byte[] bytes = original.clone();
            int at = random.nextInt(random.nextBoolean() ? 80 : bytes.length);
            int length = Math.min(bytes.length - at, 1 + random.nextInt(random.nextBoolean() ? 8 : 100_000));
            switch (random.nextInt(5)) {
                case 0 -> bytes[at] ^= (byte) (1 << random.nextInt(8));
                case 1 -> Arrays.fill(bytes, at, at + length, (byte) (random.nextBoolean() ? 0 : 0x7F));
                case 2 -> System.arraycopy(original, random.nextInt(bytes.length - length + 1), bytes, at, length);
                case 3 -> bytes = Arrays.copyOf(bytes, at);
                default ->
                    bytes = ByteBuffer.allocate(bytes.length - length)
                            .put(original, 0, at)
                            .put(original, at + length, bytes.length - at - length)
                            .array();
            }
            return bytes;
        }
    }
}
