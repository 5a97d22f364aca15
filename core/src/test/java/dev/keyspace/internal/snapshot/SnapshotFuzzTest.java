package dev.keyspace.internal.snapshot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Keyspace;
import dev.keyspace.Logs;
import dev.keyspace.TestAccess;
import dev.keyspace.TextCodec;
import dev.keyspace.internal.store.EngineAudit;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Damage that the checksums do not show, as from a faulty writer. */
@Tag("slow")
@Timeout(120)
class SnapshotFuzzTest extends EngineFixture {
    private static final int FIRST_BLOCK = 32;
    private static final int FIRST_PAYLOAD = FIRST_BLOCK + 20;

    private static int checksum(byte[] bytes, int from, int length) {
        CRC32C checksum = new CRC32C();
        checksum.update(bytes, from, length);
        return (int) checksum.getValue();
    }

    @Test
    void aBlockWithAnyContentIsReadInLittleMemoryAndKeepsTheBudget(@TempDir Path folder) throws IOException {
        Path file = folder.resolve("cache.snapshot");
        fill(open(unlimited().codec(new TextCodec())), FIRST, 20);
        keyspace.snapshot(file, name -> true).save();
        byte[] original = Files.readAllBytes(file);
        int length = ByteBuffer.wrap(original).getInt(FIRST_BLOCK + 8);
        var memory = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        Random random = new Random(1);
        AtomicLong loaded = new AtomicLong();
        for (int round = 0; round < 1_500; round++) {
            byte[] bytes = original.clone();
            int at = FIRST_PAYLOAD + random.nextInt(round % 2 == 0 ? 90 : length - 4);
            Arrays.fill(bytes, at, at + 1 + random.nextInt(4), (byte) random.nextInt());
            ByteBuffer.wrap(bytes).putInt(FIRST_BLOCK + 12, checksum(bytes, FIRST_PAYLOAD, length));
            ByteBuffer.wrap(bytes).putInt(FIRST_BLOCK + 16, checksum(bytes, FIRST_BLOCK, 16));
            Files.write(file, bytes);
            try (Keyspace target = builder(EvictionPolicy.ALLKEYS_ADAPTIVE, 1_500)
                    .codec(new TextCodec())
                    .build()) {
                long before = memory.getCurrentThreadAllocatedBytes();
                Logs.during(() -> loaded.addAndGet(
                        target.snapshot(file, name -> true).load().entries()));
                assertThat(memory.getCurrentThreadAllocatedBytes() - before)
                        .as("round %d", round)
                        .isLessThan(16 << 20);
                assertThat(target.stats().usedMemory()).as("round %d", round).isBetween(0L, 1_500L);
                EngineAudit.audit(TestAccess.engine(target));
            }
        }
        assertThat(loaded.get()).as("entries that got past the checksums").isGreaterThan(5_000);
    }
}
