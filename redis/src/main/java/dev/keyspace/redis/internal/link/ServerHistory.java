package dev.keyspace.redis.internal.link;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What INFO has said so far. It tells a server that has taken another's place from one that was only added. */
final class ServerHistory {

    private static final int MOST_IDS = 10_000;

    private final Set<String> seen = new HashSet<>();
    private List<String> ids = List.of();
    private int replacements;

    /** The last two replies. Redis may have evicted a key between its reading and the INFO that followed. */
    private ServerInfo last = ServerInfo.NONE;

    private ServerInfo beforeLast = ServerInfo.NONE;
    private boolean evicting;

    /** Notes a reply, and returns whether it shows a new server in place of a known one. */
    boolean add(ServerInfo info) {
        evicting = info.evicted() > beforeLast.evicted() && info.keys() >= last.keys() / 2;
        beforeLast = last;
        last = info;
        if (info.ids().isEmpty()) {
            return false;
        }
        boolean replaced = !info.ids().containsAll(ids) && !seen.containsAll(info.ids());
        replacements += replaced ? 1 : 0;
        ids = info.ids();
        if (seen.size() > MOST_IDS) {
            seen.clear();
        }
        seen.addAll(ids);
        return replaced;
    }

    /** Whether Redis has just evicted keys for memory, and has not been flushed. */
    boolean isEvicting() {
        return evicting;
    }

    Link.Servers servers() {
        return new Link.Servers(
                ids.isEmpty() ? "" : Integer.toHexString(String.join(" ", ids).hashCode()), replacements);
    }
}
