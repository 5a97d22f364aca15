package dev.keyspace.benchmarks.replay;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntToLongFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Lives in which a policy that knows costs might starve a cheap or small cache for entries that earn nothing. */
final class Lives {

    private static final int KB = 1_000;
    private static final int MINUTE = 60 * Life.STEPS_PER_SECOND;
    private static final long OTHER_KEYS = 1L << 40;

    private Lives() {}

    static Map<String, Life> all() {
        Map<String, Life> lives = new LinkedHashMap<>();
        addSmallStores(lives);
        addCachesThatFallSilent(lives);
        addKeysThatAreNotAskedAgain(lives);
        addSlowCachesThatAreSeldomUsed(lives);
        return lives;
    }

    private static void addSmallStores(Map<String, Life> lives) {
        Life.Use codes = new Life.Use("codes", 40, 0, Duration.ofMinutes(5), readOnceAfter(5, 2));
        Life.Use counters = new Life.Use("counters", 16, 0, zipf(10, 3_000, 0));
        lives.put("one-time codes", new Life(40, 10, codes, large(5)));
        lives.put("one-time codes beside a slow cache", new Life(40, 10, codes, large(2_000)));
        lives.put("one-time codes that start in a full cache", new Life(50, 20, during(20, 50, codes), large(50)));
        lives.put(
                "a few one-time codes",
                new Life(60, 10, new Life.Use("codes", 40, 0, readOnceAfter(0.2, 4)), large(50)));
        lives.put("rate counters", new Life(40, 10, counters, large(50)));
        lives.put(
                "rate counters beside a fast and a slow cache",
                new Life(40, 10, counters, large(0.5), new Life.Use("reports", 4 * KB, 1_000, zipf(5, 20_000, 0.8))));
        lives.put(
                "counters that a loader makes",
                new Life(40, 10, new Life.Use("counters", 16, 0.002, zipf(10, 3_000, 0)), large(50)));
        lives.put(
                "a small cheap cache", new Life(40, 10, new Life.Use("small", 500, 1, zipf(5, 500, 0.8)), large(200)));
        lives.put(
                "sessions of 1 KB", new Life(60, 20, new Life.Use("sessions", KB, 0, zipf(10, 2_000, 0.7)), large(50)));
    }

    private static void addCachesThatFallSilent(Map<String, Life> lives) {
        Life.Use tenant = new Life.Use("tenant", KB, 200, zipf(50, 50_000, 0.8));
        lives.put("a batch that ends", afterThreeHours(batch(KB, 2_000, 2, 1)));
        lives.put("a batch in two passes", afterThreeHours(batch(KB, 2_000, 1, 2)));
        lives.put(
                "a batch in five passes",
                new Life(160, 130, fitting(2), new Life.Use("batch", KB, 2_000, sweep(8_000, 1, 5))));
        lives.put("a batch of small values", afterThreeHours(batch(100, 2_000, 2, 1)));
        lives.put("a batch of large values", afterThreeHours(batch(20 * KB, 2_000, 2, 1)));
        lives.put("a batch that is not slow", afterThreeHours(batch(KB, 20, 2, 1)));
        lives.put("a warm-up that nobody reads", new Life(90, 60, fitting(2), batch(KB, 500, 1, 1)));
        lives.put("a tenant that leaves", new Life(180, 150, fitting(2), during(0, 60, tenant)));
        lives.put("a tenant that comes and leaves", new Life(210, 180, fitting(2), during(60, 90, tenant)));
        lives.put(
                "a tenant that nearly leaves",
                new Life(
                        180,
                        150,
                        fitting(2),
                        during(0, 60, tenant),
                        new Life.Use("tenant", KB, 200, zipf(0.5, 50, 0.8))));
        lives.put(
                "five tenants that leave in turn",
                new Life(
                        210,
                        180,
                        Stream.concat(
                                        Stream.of(fitting(2)),
                                        IntStream.range(0, 5)
                                                .mapToObj(i -> during(
                                                        20 * i,
                                                        20 * i + 20,
                                                        new Life.Use("tenant " + i, KB, 300, zipf(30, 20_000, 0.8)))))
                                .toList()));
    }

    private static void addKeysThatAreNotAskedAgain(Map<String, Life> lives) {
        Life.Use oldKeys = during(0, 60, new Life.Use("pages", KB, 500, zipf(50, 30_000, 0.8)));
        lives.put("searches that never repeat", secondHour(searches(2, 4 * KB, 2_000)));
        lives.put("many small searches", secondHour(searches(20, 200, 500)));
        lives.put("a few large searches", secondHour(searches(0.2, 100 * KB, 5_000)));
        lives.put(
                "searches of which a few dozen are popular",
                new Life(
                        120,
                        60,
                        fitting(0.2),
                        searches(2, 4 * KB, 2_000),
                        new Life.Use("searches", 4 * KB, 2_000, zipf(1, 40, 0.8))));
        lives.put(
                "searches that are read once more at once",
                secondHour(new Life.Use("searches", 4 * KB, 2_000, readOnceAfter(2, 0.1))));
        lives.put(
                "keys that a deploy retires",
                new Life(
                        180,
                        150,
                        fitting(2),
                        oldKeys,
                        during(
                                60,
                                180,
                                new Life.Use("pages", KB, 500, shifted(zipf(20, 1_000, 0.8), step -> OTHER_KEYS)))));
        lives.put(
                "keys with the time in them",
                new Life(
                        150,
                        90,
                        fitting(1),
                        new Life.Use(
                                "charts",
                                2 * KB,
                                800,
                                shifted(zipf(10, 200, 0.8), step -> step / (2 * MINUTE) * 200L))));
        lives.put(
                "a job with new keys each hour",
                new Life(
                        235,
                        215,
                        fitting(2),
                        new Life.Use(
                                "job",
                                KB,
                                1_000,
                                shifted(
                                        repeated(60, sweep(10_000, 2, 1)),
                                        step -> step / (60 * MINUTE) * OTHER_KEYS))));
        lives.put(
                "slow keys of the same cache that are not asked again",
                new Life(120, 60, fitting(2), new Life.Use("fitting", KB, 2_000, unique(2))));
    }

    /** The other side: here the slow cache is the one that must keep its keys. */
    private static void addSlowCachesThatAreSeldomUsed(Map<String, Life> lives) {
        lives.put(
                "a slow job with the same keys every 20 minutes",
                new Life(160, 100, new Life.Use("job", KB, 2_000, repeated(20, sweep(3_000, 1, 1))), large(2)));
        lives.put(
                "slow reports that are seldom asked for",
                new Life(120, 60, new Life.Use("reports", 4 * KB, 2_000, zipf(0.2, 500, 0.8)), large(2)));
    }

    /** A busy cache beside another that is drawn at random, and whose entries earn nothing in the end. */
    static Life random(long seed) {
        RandomGenerator random = new SplittableRandom(seed);
        int bytes = (int) between(random, 100, 30 * KB);
        double rate = between(random, 0.5, 50);
        Life.Calls calls = switch (random.nextInt(4)) {
            case 0 -> unique(rate);
            case 1 -> readOnceAfter(rate, between(random, 0.01, 0.1));
            case 2 -> sweep((int) between(random, 3_000, 60_000), 1 + random.nextInt(3), 1 + random.nextInt(2));
            default ->
                during(0, 30, new Life.Use("", 0, 0, zipf(rate, (int) between(random, 3_000, 100_000), 0.8)))
                        .calls();
        };
        return new Life(
                120,
                90,
                fitting(between(random, 0.2, 20)),
                new Life.Use("other", bytes, between(random, 20, 5_000), calls));
    }

    private static double between(RandomGenerator random, double low, double high) {
        return low * Math.pow(high / low, random.nextDouble());
    }

    private static Life.Calls repeated(int minutes, Life.Calls calls) {
        return (step, random, key) -> calls.make(step % (minutes * MINUTE), random, key);
    }

    private static Life afterThreeHours(Life.Use other) {
        return new Life(220, 190, fitting(2), other);
    }

    private static Life secondHour(Life.Use other) {
        return new Life(120, 60, fitting(0.2), other);
    }

    /** A busy cache whose keys take most of the budget. */
    private static Life.Use fitting(double millis) {
        return new Life.Use("fitting", KB, millis, zipf(100, 12_000, 0.8));
    }

    /** A busy cache that could use many times the budget. */
    private static Life.Use large(double millis) {
        return new Life.Use("large", KB, millis, zipf(100, 200_000, 0.8));
    }

    private static Life.Use batch(int bytes, double millis, int readsInARow, int passes) {
        return new Life.Use("batch", bytes, millis, sweep(30_000, readsInARow, passes));
    }

    private static Life.Use searches(double perSecond, int bytes, double millis) {
        return new Life.Use("searches", bytes, millis, unique(perSecond));
    }

    private static Life.Use during(int fromMinute, int toMinute, Life.Use use) {
        return new Life.Use(use.cache(), use.bytes(), use.millis(), use.ttl(), (step, random, key) -> {
            if (step >= fromMinute * MINUTE && step < toMinute * MINUTE) {
                use.calls().make(step - fromMinute * MINUTE, random, key);
            }
        });
    }

    private static Life.Calls zipf(double perSecond, int keys, double exponent) {
        Zipf zipf = new Zipf(keys, exponent);
        return (step, random, key) -> {
            if (random.nextDouble(Life.STEPS_PER_SECOND) < perSecond) {
                key.accept(zipf.next(random));
            }
        };
    }

    private static Life.Calls unique(double perSecond) {
        return (step, random, key) -> {
            if (step % Math.round(Life.STEPS_PER_SECOND / perSecond) == 0) {
                key.accept(OTHER_KEYS + step);
            }
        };
    }

    private static Life.Calls readOnceAfter(double perSecond, double minutes) {
        return (step, random, key) -> {
            unique(perSecond).make(step, random, key);
            if (step >= minutes * MINUTE) {
                unique(perSecond).make(step - (int) (minutes * MINUTE), random, key);
            }
        };
    }

    /** Goes through the keys, one each step. Each further read of a key comes three seconds after the last. */
    private static Life.Calls sweep(int keys, int readsInARow, int passes) {
        return (step, random, key) -> {
            for (int read = 0; read < readsInARow; read++) {
                int at = step - read * 3 * Life.STEPS_PER_SECOND;
                if (at >= 0 && at < keys * passes) {
                    key.accept(at % keys);
                }
            }
        };
    }

    private static Life.Calls shifted(Life.Calls calls, IntToLongFunction offset) {
        return (step, random, key) -> calls.make(step, random, each -> key.accept(each + offset.applyAsLong(step)));
    }
}
