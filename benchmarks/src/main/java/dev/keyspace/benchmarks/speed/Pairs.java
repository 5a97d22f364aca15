package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;

import dev.keyspace.benchmarks.report.Report;
import java.util.List;
import java.util.function.Supplier;

/** The comparisons of one thing with one other. */
final class Pairs {
    private static final Jmh JMH = Jmh.withThreads(1);
    /** Spring's interceptor, the advisor and a network client take longer to warm up. */
    private static final Jmh PATIENT = new Jmh(10, 1, null);

    private Pairs() {}

    static void calls(Report report) {
        report.table(
                "A whole @Cacheable hit",
                List.of("Method", "Nanoseconds", "Bytes allocated", "Against", "Its bytes", "Times as fast"));
        Score plain = PATIENT.run(Proxied.class, "hit");
        call(report, "Plain", plain, "hit", "CAFFEINE");
        besideCaffeine(report, "With a key expression", "hitWithExpression");
        besideCaffeine(report, "With a condition", "hitWithCondition");
        besideCaffeine(report, "With #root in its key", "hitWithRoot");
        besideCaffeine(report, "With a key generator", "hitWithGenerator");
        call(report, "Plain", plain, "hit", "REDIS");
    }

    static void misses(Report report) {
        report.table("A whole miss", List.of("Call", "Nanoseconds", "Caffeine's", "Times as fast"));
        wholeMiss(report, "A miss that evicts", "miss", false);
        wholeMiss(report, "The same with sync", "syncMiss", false);
        inTurns(
                report,
                "A miss with Keyspace's cache switched off",
                () -> PATIENT.run(Misses.class, "miss", "enabled", false),
                () -> PATIENT.run(Misses.class, "miss", "provider", "CAFFEINE"));
        wholeMiss(report, "A list of 100 orders", "listMiss", true);
        wholeMiss(report, "@CacheEvict of an absent key", "evictAbsent", false);
        for (int entries : new int[] {6_000, 500}) {
            inTurns(
                    report,
                    "Get and put through Cache, " + number(entries, 0) + " entries",
                    () -> JMH.run(Churn.class, "getOrPut", "entries", entries, "orders", true),
                    () -> JMH.run(
                            Churn.class, "getOrPut", "entries", entries, "orders", true, "peer", Peer.CAFFEINE_INLINE));
        }
    }

    private static void wholeMiss(Report report, String what, String method, boolean lists) {
        inTurns(
                report,
                what,
                () -> PATIENT.run(Misses.class, method, "lists", lists),
                () -> PATIENT.run(Misses.class, method, "lists", lists, "provider", "CAFFEINE"));
    }

    private static void inTurns(Report report, String what, Supplier<Score> keyspace, Supplier<Score> caffeine) {
        Score ours = keyspace.get();
        Score theirs = caffeine.get();
        ours = ours.and(keyspace.get());
        theirs = theirs.and(caffeine.get());
        report.row(List.of(what, ours.nanos(), theirs.nanos(), ours.over(theirs)));
    }

    private static void besideCaffeine(Report report, String what, String method) {
        call(report, what, PATIENT.run(Proxied.class, method), method, "CAFFEINE");
    }

    private static void call(Report report, String what, Score ours, String method, String provider) {
        Score theirs = PATIENT.run(Proxied.class, method, "provider", provider);
        report.row(List.of(
                what,
                ours.nanos(),
                number(ours.bytes(), 0),
                provider.equals("REDIS") ? "Spring Data Redis on loopback" : "Caffeine, 30% full",
                number(theirs.bytes(), 0),
                ours.over(theirs)));
    }

    static void run(Report report) {
        report.table("Single comparisons, one thread", List.of("What", "Nanoseconds", "Against", "Times as fast"));
        row(
                report,
                "Reads with the advisor on",
                PATIENT.run(Hits.class, "read", "peer", Peer.KEYSPACE_WITH_ADVISOR, "entries", 50_000),
                "the advisor off",
                PATIENT.run(Hits.class, "read", "entries", 50_000));
        row(
                report,
                "An evicting put among 10,000 caches",
                PATIENT.run(ManyCaches.class, "put", "count", 10_000),
                "one cache",
                JMH.run(ManyCaches.class, "put"));
        row(
                report,
                "Reading the DTO, serialized",
                JMH.run(Copies.class, "read", "serialized", true),
                "by reference",
                JMH.run(Copies.class, "read"));
        Score write = JMH.run(Copies.class, "write");
        row(
                report,
                "Writing the DTO, serialized",
                JMH.run(Copies.class, "write", "serialized", true),
                "by reference",
                write);
        row(
                report,
                "Writing a DTO that several keys share",
                JMH.run(Copies.class, "writeShared"),
                "one that they do not",
                write);
        row(
                report,
                "Sizing the DTO",
                JMH.run(Sizing.class, "keyspace"),
                "Ehcache's sizer",
                JMH.run(Sizing.class, "ehcache"));
        row(
                report,
                "100,000 strings with one hash code",
                JMH.run(Collisions.class, "putGetAndClear", "colliding", true),
                "ordinary strings",
                JMH.run(Collisions.class, "putGetAndClear", "colliding", false));
    }

    private static void row(Report report, String what, Score ours, String against, Score theirs) {
        report.row(List.of(what, ours.nanos(), against, ours.over(theirs)));
    }
}
