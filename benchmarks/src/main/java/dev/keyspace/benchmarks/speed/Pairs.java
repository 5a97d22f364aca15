package dev.keyspace.benchmarks.speed;

import dev.keyspace.benchmarks.report.Report;
import java.util.List;

/** The comparisons of one thing with one other. */
final class Pairs {
    private Pairs() {}

    static void run(Jmh jmh, Report report) {
        report.table("Single comparisons, one thread", List.of("What", "Nanoseconds", "Against", "Times as fast"));
        // Spring's interceptor and a network client take longer to warm up.
        Jmh patient = new Jmh(jmh.forks(), 3 * jmh.iterationMillis());
        Score hit = patient.run(Proxied.class, "hit", 1, "provider", "KEYSPACE");
        row(
                report,
                "A whole @Cacheable hit",
                hit,
                "Caffeine",
                patient.run(Proxied.class, "hit", 1, "provider", "CAFFEINE"));
        row(
                report,
                "A whole @Cacheable hit",
                hit,
                "Spring Data Redis on loopback",
                patient.run(Proxied.class, "hit", 1, "provider", "REDIS"));
        row(
                report,
                "Reads with the advisor on",
                patient.run(Hits.class, "read", 1, "peer", Peer.KEYSPACE_WITH_ADVISOR),
                "the advisor off",
                patient.run(Hits.class, "read", 1));
        row(
                report,
                "Reading the DTO, serialized",
                jmh.run(Copies.class, "read", 1, "serialized", true),
                "by reference",
                jmh.run(Copies.class, "read", 1));
        row(
                report,
                "Writing the DTO, serialized",
                jmh.run(Copies.class, "write", 1, "serialized", true),
                "by reference",
                jmh.run(Copies.class, "write", 1));
        row(
                report,
                "Sizing the DTO",
                jmh.run(Sizing.class, "keyspace", 1),
                "Ehcache's sizer",
                jmh.run(Sizing.class, "ehcache", 1));
        row(
                report,
                "100,000 strings with one hash code",
                jmh.run(Collisions.class, "putGetAndClear", 1, "colliding", true),
                "ordinary strings",
                jmh.run(Collisions.class, "putGetAndClear", 1, "colliding", false));
    }

    private static void row(Report report, String what, Score ours, String against, Score theirs) {
        report.row(List.of(what, ours.nanos(), against, ours.over(theirs)));
    }
}
