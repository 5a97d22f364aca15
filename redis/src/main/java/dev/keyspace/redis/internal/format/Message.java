package dev.keyspace.redis.internal.format;

import java.nio.charset.StandardCharsets;
import java.security.SecureRandom;
import java.util.List;
import java.util.StringJoiner;

/** One line on the channel. {@code number} counts all messages of the sender, which shows a receiver any gap. */
public record Message(String sender, long number, Kind kind, String cache, List<String> keys) {

    private static final String SENDER = "2-";

    /** What the receiver is to do. */
    public enum Kind {
        BEAT,
        DROP,
        CLEAR,
        /** Version 2. In place of a cache it has the eviction's id, and in place of keys the escaped tags. */
        TAGS
    }

    /** The name for a new link, by which others can tell that it is not one of the first release. */
    public static String newSender() {
        return SENDER + Long.toHexString(new SecureRandom().nextLong());
    }

    public boolean isFromFirstRelease() {
        return !sender.startsWith(SENDER);
    }

    private static String versionOf(Kind kind) {
        return kind == Kind.TAGS ? "2" : "1";
    }

    public byte[] encode() {
        StringJoiner line = new StringJoiner(" ");
        line.add(versionOf(kind))
                .add(sender)
                .add(Long.toString(number))
                .add(kind.name())
                .add(Escapes.escape(cache));
        keys.forEach(line::add);
        return line.toString().getBytes(StandardCharsets.US_ASCII);
    }

    /** Throws an unchecked exception for anything else than a message of a known version. */
    public static Message decode(byte[] bytes) {
        List<String> words = List.of(new String(bytes, StandardCharsets.US_ASCII).split(" ", -1));
        if (words.size() < 5 || !words.get(0).equals(versionOf(Kind.valueOf(words.get(3))))) {
            throw new IllegalArgumentException("it is of no version that this release knows");
        }
        return new Message(
                words.get(1),
                Long.parseLong(words.get(2)),
                Kind.valueOf(words.get(3)),
                Escapes.unescape(words.get(4)),
                words.subList(5, words.size()));
    }
}
