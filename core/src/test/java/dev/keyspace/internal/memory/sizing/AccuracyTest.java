package dev.keyspace.internal.memory.sizing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Fork;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.time.Duration;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.openjdk.jol.info.GraphLayout;

/** Compares the sizer with JOL and with the heap itself, under each object layout that this JVM has. */
@Tag("slow")
class AccuracyTest {
    private static final long BUDGET = 32 << 20;

    static Stream<String> layouts() {
        Stream<String> layouts = Stream.of("-XX:+UseCompressedOops", "-XX:-UseCompressedOops");
        return Runtime.version().feature() < 25
                ? layouts
                : Stream.concat(layouts, Stream.of("-XX:+UseCompactObjectHeaders"));
    }

    @ParameterizedTest
    @MethodSource("layouts")
    void estimatesAreWithinTenPercentOfJol(String layout) throws Exception {
        String flags =
                layout + " -Djol.magicFieldOffset=true -Djdk.attach.allowAttachSelf -Djol.skipHotspotSAAttach=true";
        assertThat(ratios(Fork.run(AgainstJol.class, flags)))
                .hasSizeGreaterThan(15)
                .allSatisfy((shape, ratio) -> assertThat(ratio).as(shape).isBetween(0.9, 1.1));
    }

    @ParameterizedTest
    @MethodSource("layouts")
    void aFullCacheRetainsWhatMaxmemorySaysWithoutAnyWarning(String layout) throws Exception {
        String output = Fork.run(AgainstHeap.class, layout + " -Xmx256m -XX:+UseSerialGC -XX:MarkSweepDeadRatio=0");
        assertThat(output).doesNotContain("WARN");
        assertThat(ratios(output))
                .hasSize(4)
                .allSatisfy((shape, ratio) -> assertThat(ratio).as(shape).isBetween(0.85, 1.1));
    }

    private static Map<String, Double> ratios(String output) {
        return output.lines()
                .filter(line -> line.startsWith("ratio|"))
                .map(line -> line.split("\\|"))
                .collect(Collectors.toMap(fields -> fields[1], fields -> Double.valueOf(fields[2])));
    }

    static final class AgainstJol {
        public static void main(String[] arguments) {
            Map<String, Supplier<Object>> shapes = Shapes.all();
            shapes.put("JPA entities", Library::loadedAuthor);
            DeepSizer sizer = new DeepSizer(ObjectLayout.current(), null);
            shapes.forEach((name, shape) -> {
                Object value = shape.get();
                double estimate = sizer.sizeOf(true, value, Long.MAX_VALUE);
                System.out.println("ratio|" + name + "|"
                        + estimate / GraphLayout.parseInstance(value).totalSize());
            });
        }
    }

    static final class AgainstHeap {
        public static void main(String[] arguments) {
            measure("small values", Duration.ZERO, key -> -key);
            measure("small values with a TTL", Duration.ofHours(1), key -> -key);
            measure("orders", Duration.ZERO, key -> Shapes.order());
            measure("mixed sizes", Duration.ZERO, key -> new byte[1 << (key % 14)]);
        }

        private static void measure(String name, Duration ttl, LongFunction<Object> values) {
            try (Keyspace keyspace = Keyspace.builder()
                    .settings(KeyspaceSettings.defaults().withMaxmemory(BUDGET))
                    .build()) {
                KeyspaceCache<Long, Object> cache = keyspace.cache("test");
                long before = live();
                for (long key = 0;
                        key % 1_000 != 0
                                || cache.stats().evictedKeys() <= cache.stats().keys() / 2;
                        key++) {
                    cache.put(key, values.apply(key), ttl);
                }
                System.out.println("ratio|" + name + "|" + (double) (live() - before) / BUDGET);
            }
        }

        private static long live() {
            System.gc();
            return ManagementFactory.getMemoryPoolMXBeans().stream()
                    .filter(pool -> pool.getType() == MemoryType.HEAP)
                    .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                    .sum();
        }
    }
}
