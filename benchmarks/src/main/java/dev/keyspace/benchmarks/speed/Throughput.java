package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;

import dev.keyspace.benchmarks.report.Report;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The table of workloads through Spring's Cache. The peers take turns, so that a slow minute of the machine hits all of them. */
record Throughput(boolean brief, @Nullable Path java21) {
    private static final int MILLION = 1_000_000;

    private record Row(
            String workload, String entries, Jmh jmh, Class<?> type, String method, List<Object> parameters) {
        Score run(Peer peer) {
            return jmh.run(
                    type,
                    method,
                    Stream.concat(parameters.stream(), Stream.of("peer", peer)).toArray());
        }

        boolean onlyReads() {
            return workload.startsWith("Reads");
        }
    }

    private static Row reads(int entries, int percentFull, int threads) {
        return new Row(
                "Reads, " + percentFull + "% full" + (threads > 1 ? ", two threads" : ""),
                number(entries, 0),
                Jmh.withThreads(threads),
                Hits.class,
                "read",
                List.of("entries", entries, "percentFull", percentFull));
    }

    private static Row churn(String workload, String method, int entries, Object... more) {
        return new Row(
                workload,
                number(entries, 0),
                Jmh.withThreads(workload.contains("two threads") ? 2 : 1),
                Churn.class,
                method,
                Stream.concat(Stream.of("entries", entries), Stream.of(more)).toList());
    }

    private List<Row> rows() {
        Jmh one = Jmh.withThreads(1);
        List<Row> rows = new ArrayList<>(List.of(
                reads(1_000, 30, 1),
                reads(1_000, 30, 2),
                reads(MILLION, 30, 1),
                new Row(
                        "Reads, 30% full, strings with a TTL",
                        "1,000", one, Hits.class, "read", List.of("keys", KeyType.STRING, "ttlMinutes", 60)),
                new Row(
                        "Reads, 30% full, five kinds of cache",
                        "10,000", one, Application.class, "getOrPut", List.of()),
                reads(100, 98, 1),
                reads(1_000, 98, 2),
                reads(MILLION, 98, 1),
                new Row("25% overwrites, 30% full", "1,000", one, Hits.class, "readWrite", List.of()),
                churn("Evicting", "getOrPut", 100),
                churn("Evicting", "getOrPut", 1_000),
                churn("Evicting", "getOrPut", MILLION),
                churn("Evicting at max-entries", "getOrPut", 1_000, "capped", true),
                churn("Evicting, two threads", "getOrPut", 10_000),
                churn("Evicting DTOs", "getOrPut", 10_000, "orders", true),
                new Row(
                        "Evicting, five kinds of cache",
                        "10,000",
                        one,
                        Application.class,
                        "getOrPut",
                        List.of("evicting", true)),
                churn("Only puts", "put", 100),
                churn("Only puts", "put", 1_000),
                churn("Only puts", "put", MILLION),
                new Row("Only puts, 200 threads", "1,000", new Jmh(12, 1, null), Crowd.class, "put", List.of())));
        if (java21 != null || Runtime.version().feature() >= 21) {
            rows.add(new Row(
                    "Only puts, 10,000 virtual threads",
                    "1,000",
                    new Jmh(6, 1, java21),
                    Crowd.class,
                    "put",
                    List.of("virtual", true)));
        }
        rows.removeIf(row -> brief && row.parameters.contains(MILLION));
        return rows;
    }

    void run(Report report) {
        report.table(
                "Keyspace's throughput as a multiple of each peer's",
                List.of("Workload", "Entries", "Nanoseconds", "Caffeine", "cache2k", "Map"));
        for (Row row : rows()) {
            Map<Peer, Score> scores = new EnumMap<>(Peer.class);
            List<Peer> peers = new ArrayList<>(List.of(Peer.CAFFEINE, Peer.KEYSPACE, Peer.CAFFEINE_INLINE));
            peers.addAll(row.onlyReads() ? List.of(Peer.CACHE2K, Peer.MAP) : List.of());
            peers.forEach(peer -> scores.put(peer, row.run(peer)));
            Function<Peer, Score> score = peer -> scores.getOrDefault(peer, Score.NONE);
            Peer caffeine = score.apply(Peer.CAFFEINE).mean()
                            > score.apply(Peer.CAFFEINE_INLINE).mean()
                    ? Peer.CAFFEINE
                    : Peer.CAFFEINE_INLINE;
            for (Peer peer : brief ? List.<Peer>of() : List.of(Peer.KEYSPACE, caffeine)) {
                scores.merge(peer, row.run(peer), Score::and);
            }
            Score ours = score.apply(Peer.KEYSPACE);
            report.row(List.of(
                    row.workload,
                    row.entries,
                    ours.nanos(),
                    ours.over(score.apply(caffeine)),
                    ours.over(score.apply(Peer.CACHE2K)),
                    ours.over(score.apply(Peer.MAP))));
        }
    }
}
