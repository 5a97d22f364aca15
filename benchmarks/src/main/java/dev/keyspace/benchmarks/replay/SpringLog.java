package dev.keyspace.benchmarks.replay;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the lookups that Spring's cache interceptor logs at TRACE, in the wording of Spring 6.2 and 7.
 *
 * <p>Every operation logs "Computed cache key". A lookup then logs whether it found an entry, and only that line has the
 * caches that a resolver chose. A {@code sync} method logs no second line, so for it the first one counts. No line depends
 * on another, so threads may interleave.
 */
final class SpringLog {
    private static final Pattern MESSAGE = Pattern.compile(
            "Computed cache key '|(?:No c|C)ache entry for key '|Invalidating (?:cache key \\[|entire cache for)");
    private static final Pattern LOOKUP = Pattern.compile(
            "(?s)(?:No c|C)ache entry for key '(?<key>.*)' (?:found )?in cache\\(s\\) \\[(?<caches>.*?)]");
    private static final Pattern COMPUTED = Pattern.compile("(?s)Computed cache key '(?<key>.*)' for operation"
            + " \\w*\\[(?<method>.*?)] caches=\\[(?<caches>.*?)] \\| key='(?<attributes>.*)");
    private static final Pattern DEFAULT_TO_STRING = Pattern.compile("[\\w;]@\\p{XDigit}{5,8}(?:$|[,\\])])");
    private static final Pattern BOOT_LINE = Pattern.compile(" (?:TRACE|DEBUG|INFO|WARN|ERROR) \\d+ --- \\[");

    private final Requests requests = new Requests();
    private final Map<String, Long> counts = new TreeMap<>();
    private long firstBrokenLine;

    private SpringLog() {}

    /** Empty if the file is not an application's log. Otherwise adds to {@code notes} how it was understood. */
    static Optional<Requests> read(TextFile file, List<String> notes) throws IOException {
        SpringLog log = new SpringLog();
        boolean fromSpring = false;
        try (BufferedReader reader = file.open()) {
            long number = 0;
            for (String line = reader.readLine(); line != null; line = reader.readLine()) {
                number++;
                Matcher message = line.contains("ache ") ? MESSAGE.matcher(line) : null;
                if (message != null && message.find()) {
                    fromSpring = true;
                    log.add(line.substring(message.start()), number);
                } else if (!fromSpring && line.contains(" --- [")) {
                    fromSpring = BOOT_LINE.matcher(line).find();
                }
            }
        }
        if (!fromSpring) {
            return Optional.empty();
        }
        if (log.requests.count() == 0) {
            throw new IOException("it is an application's log without a lookup. Run the application with"
                    + " --logging.level.org.springframework.cache=TRACE, and call a @Cacheable method");
        }
        notes.add("Spring's TRACE log. It has no sizes or costs, so capacities are entries");
        notes.add("Not in such a log: @CacheableAll, JCache's annotations, and direct calls of a cache");
        log.counts.forEach((what, count) -> notes.add(what + ": " + count));
        return Optional.of(log.requests);
    }

    private void add(String message, long line) {
        Matcher lookup = LOOKUP.matcher(message);
        Matcher computed = COMPUTED.matcher(message);
        if (message.startsWith("Invalidating")) {
            count("Evictions left out");
        } else if (lookup.lookingAt()) {
            request(lookup.group("caches"), lookup.group("key"));
        } else if (computed.lookingAt()) {
            addOperation(computed);
        } else {
            firstBrokenLine = firstBrokenLine == 0 ? line : firstBrokenLine;
            count("Lines left out as cut short, or for a line break in the key, from line " + firstBrokenLine);
        }
    }

    /** Only a {@code @Cacheable} has {@code sync}, and of the others only a {@code @CachePut} has {@code unless}. */
    private void addOperation(Matcher computed) {
        String attributes = computed.group("attributes");
        if (attributes.contains("| sync='true'")) {
            String caches = computed.group("caches");
            if (caches.isEmpty()) {
                count("Lookups of sync methods that name no cache, each method taken as a cache");
            }
            request(caches.isEmpty() ? computed.group("method") : caches, computed.group("key"));
        } else if (attributes.contains("| unless='") && !attributes.contains("| sync='")) {
            count("Puts left out");
        }
    }

    private void request(String caches, String key) {
        int second = caches.indexOf(", ");
        if (second >= 0) {
            count("Lookups in several caches, counted for the first");
        }
        if (key.contains("@") && DEFAULT_TO_STRING.matcher(key).find()) {
            count("Keys without a toString() of their own, told apart only by their hash codes");
        }
        requests.add(second < 0 ? caches : caches.substring(0, second), key);
    }

    private void count(String what) {
        counts.merge(what, 1L, Long::sum);
    }
}
