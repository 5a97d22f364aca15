package dev.keyspace.redis.internal.link;

import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** The commands that Redis answers with an error at present. Each is logged once, with what it costs and what to do. */
public final class RefusedCommands {
    /** Stands for all commands that need memory. */
    private static final String STORING = "SET";

    private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);
    private static final Map<String, String> EFFECTS = Map.of(
            "EVAL",
            "No values are shared, only invalidations.",
            "SCAN",
            "A clear works, but its old values stay in Redis until their TTL, and nodes of protocol version 1 still read them.",
            "INFO",
            "If Redis loads an old dump while no node is running, evicted values can come back.",
            "UNLINK",
            "An eviction from a cache with shared values clears that cache, unless DEL is allowed.",
            "GET",
            "A FLUSHALL does not drop the local copies.",
            STORING,
            "Redis takes no new values.");

    private final Map<String, Refusal> current = new ConcurrentHashMap<>();
    private final Set<String> logged = ConcurrentHashMap.newKeySet();

    private record Refusal(FailureKind kind, String text, long nanos) {}

    void onSuccess(String command) {
        current.remove(command);
    }

    void onOneShardOfMany() {
        String text =
                "the host is one shard of a cluster, so no values are shared, only invalidations. Set spring.data.redis.cluster.nodes.";
        current.put("MOVED", new Refusal(FailureKind.REFUSED, text, System.nanoTime()));
        if (logged.add("MOVED")) {
            LinkSupervisor.LOG.warn("Redis would answer MOVED: " + text);
        }
    }

    /** A script has stored something, so there is memory again. */
    public void onStored() {
        current.computeIfPresent(STORING, (command, refusal) -> refusal.kind == FailureKind.FULL ? null : refusal);
    }

    void onReply(String sent, FailureKind kind, String reply) {
        String command = kind == FailureKind.FULL ? STORING : sent;
        String advice = kind == FailureKind.FULL
                ? "Give Redis more memory, or a maxmemory-policy that evicts."
                : kind == FailureKind.LATER
                        ? "Changes are tried again every second."
                        : "Grant +" + command.toLowerCase(Locale.ROOT)
                                + (command.equals("EVAL") ? " and the commands that the scripts use" : "")
                                + " on this application's keys and channel, or enable the command.";
        String text = reply.replaceAll("(, with args beginning.*|\\.)$", "") + ". "
                + (kind == FailureKind.LATER ? "" : EFFECTS.getOrDefault(command, "") + " ") + advice;
        current.put(command, new Refusal(kind, text, System.nanoTime()));
        if (logged.add(kind == FailureKind.LATER ? "later" : command + kind)) {
            LinkSupervisor.LOG.warn("Redis refuses " + command + ": " + text);
        }
    }

    /** Whether a command has been refused so lately that it is not worth sending. */
    public boolean refuses(String command) {
        Refusal refusal = current.get(command);
        return refusal != null
                && refusal.kind == FailureKind.REFUSED
                && System.nanoTime() - refusal.nanos < RETRY_NANOS;
    }

    public Map<String, String> describe() {
        Map<String, String> texts = new TreeMap<>();
        current.forEach((command, refusal) -> texts.put(command, refusal.text));
        return texts;
    }
}
