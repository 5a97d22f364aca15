package dev.keyspace.benchmarks.speed;

import dev.keyspace.benchmarks.replay.Zipf;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.springframework.cache.Cache;

/** Five caches with different keys and values in one JVM, so that the compiler cannot specialise the code for one type. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Application {
    private static final int ENTRIES = 2_000;
    private static final int REQUESTS = 1 << 18;

    private static final List<Kind> KINDS = List.of(
            new Kind(KeyType.LONG::key, Order::example, 10),
            new Kind(KeyType.STRING::key, number -> "name " + (10_000_000 + number), 0),
            new Kind(KeyType.SIMPLE_KEY::key, number -> List.of(1_000L + number, 2_000L + number), 10),
            new Kind(number -> new UUID(number, 31L * number), number -> new byte[200], 0),
            new Kind(number -> new Tenant("shop", number), number -> BigDecimal.valueOf(number, 2), 60));

    @Param("KEYSPACE")
    Peer peer;

    /** With false the caches are 30% full. With true they hold an eighth of their keys. */
    @Param("false")
    boolean evicting;

    private final Object[] requests = new Object[REQUESTS];

    private record Tenant(String name, int id) {}

    private record Kind(IntFunction<Object> key, IntFunction<Object> value, int ttlMinutes) {}

    private record Request(Cache cache, Object key, Kind kind, int number) {}

    @Setup
    public void fill() {
        List<Cache> caches = peer.create(KINDS.stream()
                .map(kind -> new Peer.Shape(
                        evicting ? ENTRIES : ENTRIES * 10 / 3,
                        Duration.ofMinutes(kind.ttlMinutes),
                        false,
                        kind.key.apply(0),
                        kind.value.apply(0)))
                .toList());
        Random random = new Random(1);
        Zipf zipf = new Zipf(evicting ? 8 * ENTRIES : ENTRIES, 0.99);
        Map<List<Integer>, Request> made = new HashMap<>();
        Arrays.setAll(
                requests,
                i -> made.computeIfAbsent(List.of(random.nextInt(KINDS.size()), zipf.next(random)), id -> {
                    Kind kind = KINDS.get(id.get(0));
                    caches.get(id.get(0)).put(kind.key.apply(id.get(1)), kind.value.apply(id.get(1)));
                    return new Request(caches.get(id.get(0)), kind.key.apply(id.get(1)), kind, id.get(1));
                }));
        System.gc();
    }

    @Benchmark
    public @Nullable Object getOrPut(Cursor cursor) {
        Request request = (Request) cursor.next(requests);
        Cache.ValueWrapper found = request.cache.get(request.key);
        if (found != null) {
            return found.get();
        }
        request.cache.put(request.key, request.kind.value.apply(request.number));
        return null;
    }
}
