package dev.keyspace.redis.internal.link;

import dev.keyspace.internal.log.Text;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.cluster.PartitionException;
import java.util.regex.Pattern;
import org.springframework.core.NestedExceptionUtils;

/** Why a command failed. Only the last two kinds mean that the link is bad. */
public enum FailureKind {
    /** The server does not allow the command, or is the wrong one for the key. Asking again would change nothing. */
    REFUSED,
    /** The server is out of memory, and takes only reads and removals. */
    FULL,
    /** The server, or a part of the cluster, cannot do it now. */
    LATER,
    /** The server has become a replica. */
    DEMOTED,
    /** There was no reply. */
    SILENT;

    /** In the words of Redis and of Dragonfly. */
    private static final Pattern NO_MEMORY = Pattern.compile("OOM |Out of memory");

    private static final Pattern PASSING =
            Pattern.compile("\\b(LOADING|BUSY|TRYAGAIN|CLUSTERDOWN|MASTERDOWN|NOREPLICAS|MISCONF|ASK|MOVED) ");

    public static FailureKind of(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        if (!(cause instanceof RedisCommandExecutionException reply)) {
            return cause instanceof PartitionException ? LATER : SILENT;
        }
        // Redis 6 puts an error inside a script behind words of its own.
        String text = String.valueOf(reply.getMessage());
        return text.contains("READONLY ")
                ? DEMOTED
                : NO_MEMORY.matcher(text).find() ? FULL : PASSING.matcher(text).find() ? LATER : REFUSED;
    }

    /** Whether the same command may succeed if it is sent again soon. */
    public boolean isTransient() {
        return this != REFUSED && this != FULL;
    }

    public static String reason(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        return Text.line(
                cause instanceof RedisCommandExecutionException
                        ? String.valueOf(cause.getMessage())
                        : cause.toString());
    }
}
