package dev.keyspace;

import java.time.Duration;
import java.util.stream.IntStream;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jetbrains.lincheck.datastructures.StressOptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Lincheck over the core operations. The table starts one entry short of full, so scenarios make it grow. Nothing is
 * evicted, so the policy is LRU: the adaptive one would spend the interleavings on its statistics.
 */
@Tag("slow")
@Param(name = "key", gen = IntGen.class, conf = "1:3")
@Param(name = "value", gen = IntGen.class, conf = "1:9")
public class LinearizabilityTest {
    private final KeyspaceCache<Integer, Integer> cache = Keyspace.builder()
            .settings(KeyspaceSettings.defaults().withMaxmemory(0).withPolicy(EvictionPolicy.ALLKEYS_LRU))
            .backgroundThread(false)
            .clock(() -> 0)
            .random(() -> 7)
            .build()
            .cache("test");

    /** Fills the first group but for one entry. */
    public LinearizabilityTest() {
        IntStream.range(10, 14).forEach(key -> cache.put(key, key));
    }

    @Operation
    public Integer get(@Param(name = "key") int key) {
        return cache.get(key);
    }

    @Operation
    public boolean put(@Param(name = "key") int key, @Param(name = "value") int value) {
        return cache.put(key, value);
    }

    @Operation
    public Integer putIfAbsent(@Param(name = "key") int key, @Param(name = "value") int value) {
        return cache.putIfAbsent(key, value);
    }

    @Operation
    public boolean remove(@Param(name = "key") int key) {
        return cache.remove(key);
    }

    @Operation
    public boolean expire(@Param(name = "key") int key) {
        return cache.expire(key, Duration.ofHours(1));
    }

    @Operation
    public boolean persist(@Param(name = "key") int key) {
        return cache.persist(key);
    }

    @Test
    void underStress() {
        new StressOptions()
                .iterations(20)
                .invocationsPerIteration(300)
                .actorsBefore(1)
                .check(getClass());
    }

    @Test
    void underModelChecking() {
        modelCheck(6, 100);
    }

    @Test
    @Tag("long")
    void underLongModelChecking() {
        modelCheck(30, 500);
    }

    private void modelCheck(int scenarios, int interleavings) {
        new ModelCheckingOptions()
                .iterations(scenarios)
                .invocationsPerIteration(interleavings)
                .actorsBefore(1)
                .actorsPerThread(3)
                .actorsAfter(2)
                .check(getClass());
    }
}
