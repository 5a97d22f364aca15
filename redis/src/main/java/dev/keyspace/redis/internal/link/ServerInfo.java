package dev.keyspace.redis.internal.link;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What the primaries say of themselves.
 *
 * @param ids those of their processes, sorted; or none if not all are known
 * @param whole whether all answered, be it with a refusal
 * @param demoted whether one of them is a replica by now
 * @param oneShardOfMany whether a client for one server has reached a cluster, of whose keys it gets only a part
 * @param evicted the keys that they have evicted for memory
 * @param answering one that answered, if any did
 */
record ServerInfo(
        List<String> ids,
        boolean whole,
        boolean demoted,
        boolean oneShardOfMany,
        long evicted,
        long keys,
        Link.@Nullable Primary answering) {
    static final ServerInfo NONE = new ServerInfo(List.of(), false, false, false, 0, 0, null);

    private static final Duration LONGEST = Duration.ofSeconds(1);
    private static final Pattern FIELD =
            Pattern.compile("(?m)^(run_id|role|cluster_enabled|evicted_keys|db\\d+):(?:keys=)?(\\w+)");

    static ServerInfo of(Link link) {
        List<Link.Primary> primaries = link.primaries();
        Waits.quietly(
                CompletableFuture.allOf(
                        primaries.stream().map(Link.Primary::commands).toArray(CompletableFuture<?>[]::new)),
                Link.PATIENCE);
        Map<Link.Primary, CompletableFuture<String>> replies = new LinkedHashMap<>();
        primaries.stream()
                .filter(primary -> primary.commands().isDone())
                .forEach(primary -> replies.put(primary, link.send(primary, "INFO", redis -> redis.info())));
        Waits.forAll(replies.values(), LONGEST);
        replies.values()
                .removeIf(reply ->
                        Waits.failureOf(reply) == FailureKind.SILENT || Waits.failureOf(reply) == FailureKind.LATER);
        Map<String, List<String>> fields = replies.values().stream()
                .filter(reply -> !reply.isCompletedExceptionally())
                .flatMap(reply -> FIELD.matcher(reply.join()).results())
                .collect(Collectors.groupingBy(
                        field -> field.group(1).startsWith("db") ? "keys" : field.group(1),
                        Collectors.mapping(field -> field.group(2), Collectors.toList())));
        List<String> ids =
                fields.getOrDefault("run_id", List.of()).stream().sorted().toList();
        return new ServerInfo(
                ids.size() == primaries.size() ? ids : List.of(),
                replies.size() == primaries.size() && !primaries.isEmpty(),
                fields.getOrDefault("role", List.of()).stream()
                        .anyMatch(role -> role.equals("slave") || role.equals("replica")),
                !link.isClusterClient()
                        && fields.getOrDefault("cluster_enabled", List.of()).contains("1")
                        && hasSeveralShards(link),
                sum(fields.getOrDefault("evicted_keys", List.of())),
                sum(fields.getOrDefault("keys", List.of())),
                replies.keySet().stream().findFirst().orElse(null));
    }

    private static boolean hasSeveralShards(Link link) {
        try {
            return !Waits.result(link.send("CLUSTER", redis -> redis.clusterInfo()), LONGEST)
                    .matches("(?s).*cluster_size:[01]\\s.*");
        } catch (ExecutionException unknown) {
            return false;
        }
    }

    private static long sum(List<String> numbers) {
        return numbers.stream().mapToLong(Long::parseLong).sum();
    }
}
