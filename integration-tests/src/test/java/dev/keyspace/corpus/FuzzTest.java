package dev.keyspace.corpus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.codec.KryoCodec;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.SimpleKey;

/** Seeded damage to values, keys and messages: no reader hangs, allocates much, or loads a class outside the list. */
@Tag("slow")
@Timeout(120)
class FuzzTest {
    private final Set<String> asked = new HashSet<>();
    private final Random random = new Random(1);
    private final AllowedClasses allowed = new AllowedClasses(
            List.of("dev.keyspace.corpus"), new ClassLoader(getClass().getClassLoader()) {
                @Override
                public Class<?> loadClass(String name) throws ClassNotFoundException {
                    asked.add(name);
                    return super.loadClass(name);
                }
            });

    private byte[] damaged(byte[] original) {
        byte[] bytes = original.clone();
        int at = random.nextInt(bytes.length);
        int length = Math.min(bytes.length - at, 1 + random.nextInt(8));
        switch (random.nextInt(4)) {
            case 0 -> Arrays.fill(bytes, at, Math.min(at + 4, at + length), (byte) random.nextInt());
            case 1 -> bytes[at] ^= (byte) (1 << random.nextInt(8));
            case 2 -> System.arraycopy(original, random.nextInt(bytes.length - length + 1), bytes, at, length);
            default -> bytes = Arrays.copyOf(bytes, at);
        }
        return bytes;
    }

    private void fuzz(byte[] original, int rounds, Consumer<byte[]> reader) {
        var memory = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        reader.accept(original);
        for (int round = 0; round < rounds; round++) {
            byte[] bytes = damaged(original);
            long before = memory.getCurrentThreadAllocatedBytes();
            Throwable failure = catchThrowable(() -> reader.accept(bytes));
            assertThat(memory.getCurrentThreadAllocatedBytes() - before)
                    .as("round %d: %s", round, failure)
                    .isLessThan(16 << 20);
            assertThat(failure == null || failure instanceof RuntimeException)
                    .as("round %d: %s", round, failure)
                    .isTrue();
        }
        AllowedClasses list =
                new AllowedClasses(List.of("dev.keyspace.corpus"), getClass().getClassLoader());
        assertThat(asked)
                .allSatisfy(name -> assertThat(String.valueOf(catchThrowable(() -> list.resolve(name))))
                        .doesNotContain("is not allowed"));
    }

    static Stream<Sample> values() {
        return Sample.builtIn().stream()
                .filter(sample -> sample.view() != null
                        && !sample.make().apply(7).getClass().getName().contains("protobuf"));
    }

    @ParameterizedTest
    @MethodSource
    void values(Sample sample) {
        byte[] bytes = CopyTest.WRITER.encode(sample.make().apply(7));
        fuzz(bytes, bytes.length > 10_000 ? 30 : 250, new KryoCodec(allowed)::decode);
    }

    @ParameterizedTest
    @MethodSource("dev.keyspace.corpus.CopyTest#keys")
    void keysAndMessages(Object key) {
        KeyFormat format = new KeyFormat(allowed);
        String text = format.encode(
                        new SimpleKey(key, new int[] {1}, Map.of(BigDecimal.TEN, LocalDate.EPOCH), DayOfWeek.MONDAY))
                .text();
        fuzz(
                new Message("node", 1, Message.Kind.DROP, "a b", List.of(text)).encode(),
                3_000,
                bytes -> Message.decode(bytes).keys().forEach(format::decode));
    }
}
