package dev.keyspace.spring.internal.config;

import dev.keyspace.EvictionPolicy;
import dev.keyspace.internal.log.Text;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** Parses values as people type them. A failure is an {@link IllegalArgumentException} that says what is wrong. */
public final class ValueParsers {
    private static final String NUMBER = "(\\d{1,30}(?:\\.\\d{1,30})?|\\.\\d{1,30})";
    private static final Pattern SIZE = Pattern.compile(NUMBER + " *(?:(%)|(?:b|bytes?)?|([kmgt])(b|i|ib)?)");
    private static final Pattern PERCENT = Pattern.compile(NUMBER + " *%");
    private static final Pattern BARE = Pattern.compile(NUMBER);
    private static final Pattern TIME = Pattern.compile(NUMBER + " *([a-z]+) *");
    private static final Pattern WHOLE = Pattern.compile("[+-]?\\d{1,18}");
    private static final BigDecimal LONGEST = BigDecimal.valueOf(Long.MAX_VALUE);
    private static final int NANO_DIGITS = 9;

    private ValueParsers() {}

    /** Bytes. As in redis.conf, {@code k} is 1,000 and {@code kb} is 1,024; a percentage is of the maximum heap. */
    static long size(String typed) {
        String text = clean(typed);
        if (text.equals("none")) {
            return 0;
        }
        Matcher size = SIZE.matcher(text);
        if (!size.matches()) {
            throw new IllegalArgumentException("this is not a size");
        }
        BigDecimal bytes = new BigDecimal(size.group(1));
        if (size.group(2) != null) {
            bytes = bytes.multiply(BigDecimal.valueOf(Runtime.getRuntime().maxMemory(), 2));
        } else if (size.group(3) != null) {
            int power = "kmgt".indexOf(size.group(3)) + 1;
            bytes = bytes.multiply(
                    BigDecimal.valueOf(size.group(4) == null ? 1000 : 1024).pow(power));
        }
        if (bytes.signum() > 0 && bytes.compareTo(BigDecimal.ONE) < 0) {
            throw new IllegalArgumentException("this is less than one byte");
        }
        return bytes.min(LONGEST).longValue();
    }

    public static Duration duration(String typed) {
        String text = clean(typed);
        if (text.equals("none") || text.equals("never")) {
            return Duration.ZERO;
        }
        if (text.startsWith("-") || text.contains("t-") || text.startsWith("p-")) {
            throw new IllegalArgumentException("this is not a duration of 0 or more");
        }
        if (BARE.matcher(text).matches()) {
            if (new BigDecimal(text).signum() == 0) {
                return Duration.ZERO;
            }
            throw new IllegalArgumentException(
                    "a bare number means seconds in Redis and milliseconds in Spring, so write " + text + "s or " + text
                            + "ms");
        }
        return text.startsWith("p") ? iso(text) : withUnits(text);
    }

    /** A duration in which a bare number is minutes, as in Redis's lfu-decay-time. */
    static Duration minutes(String typed) {
        return duration(BARE.matcher(clean(typed)).matches() ? clean(typed) + "m" : typed);
    }

    /** A percentage as a share of 1. */
    static double share(String typed) {
        Matcher percent = PERCENT.matcher(clean(typed).equals("0") ? "0%" : clean(typed));
        if (!percent.matches()) {
            throw new IllegalArgumentException("this is not a number followed by %");
        }
        return new BigDecimal(percent.group(1)).movePointLeft(2).doubleValue();
    }

    static long whole(String typed) {
        String digits = clean(typed).replace("_", "");
        if (!WHOLE.matcher(digits).matches()) {
            throw new IllegalArgumentException("this is not a whole number");
        }
        return Long.parseLong(digits);
    }

    static long count(String typed) {
        return clean(typed).equals("none") ? 0 : whole(typed);
    }

    static int integer(String typed) {
        long number = whole(typed);
        if (number != (int) number) {
            throw new IllegalArgumentException("this number is out of range");
        }
        return (int) number;
    }

    static boolean flag(String typed) {
        return switch (clean(typed)) {
            case "true", "on", "yes", "1" -> true;
            case "false", "off", "no", "0" -> false;
            default -> throw new IllegalArgumentException("this is neither true nor false");
        };
    }

    static Duration positive(String typed, Duration longest) {
        Duration duration = duration(typed);
        if (duration.compareTo(Duration.ofMillis(1)) < 0 || duration.compareTo(longest) > 0) {
            throw new IllegalArgumentException("this duration is out of range");
        }
        return duration;
    }

    /** The binary names of exception classes, and the word "outages". */
    static List<String> exceptions(String typed) {
        return Stream.of(typed.split("[,\\s]+", -1))
                .filter(name -> !name.isEmpty())
                .map(name -> clean(name).equals("outages") ? "outages" : exception(name))
                .toList();
    }

    private static String exception(String name) {
        try {
            Class<?> type = ClassUtils.forName(name, null);
            if (!Exception.class.isAssignableFrom(type) && type != Throwable.class) {
                throw new IllegalArgumentException(Text.quote(name) + " is no exception");
            }
            return type.getName();
        } catch (ClassNotFoundException | LinkageError e) {
            throw new IllegalArgumentException("there is no class " + Text.quote(name) + "; give its full name", e);
        }
    }

    static String text(String typed) {
        if (typed.isBlank()) {
            throw new IllegalArgumentException("it is empty");
        }
        return typed.strip();
    }

    /** Empty for the words with which people turn a file off. */
    static Optional<Path> file(String typed) {
        if (clean(typed).matches("|none|false|off|no|null|disabled")) {
            return Optional.empty();
        }
        String text = typed.strip().replaceFirst("(?i)^optional:", "").replaceFirst("(?i)^file:", "file:");
        if (clean(text).matches("true|on|yes|classpath\\*?:.*|(?!file:)\\w{2,}://.*")) {
            throw new IllegalArgumentException("this is not the path of a file that can be written");
        }
        if (text.matches("(\\$\\w+|%\\w+%)[/\\\\].*")) {
            throw new IllegalArgumentException("this variable is not expanded; write it as ${NAME}");
        }
        String path = text.startsWith("file:")
                ? StringUtils.uriDecode(text.replaceFirst("^file:(//(localhost)?)?", ""), StandardCharsets.UTF_8)
                : text;
        Path file = path.matches("~([/\\\\].*)?")
                ? Path.of(System.getProperty("user.home"), path.substring(1))
                : Path.of(path);
        if (Files.isDirectory(file) || path.endsWith("/")) {
            throw new IllegalArgumentException("this is a folder");
        }
        return Optional.of(file);
    }

    /** Parses names separated by commas. A package includes those below it, so a closing {@code .*} changes nothing. */
    static List<String> packages(String typed) {
        List<String> names = Arrays.stream(text(typed).split(","))
                .map(name -> name.strip().replaceFirst("\\.\\*+$", ""))
                .toList();
        if (!names.stream().allMatch(name -> name.matches("[\\p{L}\\d_$]+(\\.[\\p{L}\\d_$]+)*"))) {
            throw new IllegalArgumentException("this is not a list of package names");
        }
        return names;
    }

    static EvictionPolicy policy(String typed) {
        return EvictionPolicy.valueOf(
                choice(typed, policyNames()).toUpperCase(Locale.ROOT).replace('-', '_'));
    }

    static List<String> policyNames() {
        return Arrays.stream(EvictionPolicy.values())
                .map(EvictionPolicy::toString)
                .toList();
    }

    static String choice(String typed, List<String> names) {
        return names.stream()
                .filter(name -> LooseNames.uniform(name).equals(LooseNames.uniform(typed)))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "there is no such choice; the nearest is " + LooseNames.nearest(typed, names)));
    }

    private static Duration iso(String text) {
        try {
            return Duration.parse(text);
        } catch (DateTimeParseException e) {
            throw new IllegalArgumentException("this is not a duration", e);
        }
    }

    private static Duration withUnits(String text) {
        Matcher part = TIME.matcher(text);
        BigDecimal nanos = BigDecimal.ZERO;
        int end = 0;
        do {
            if (!part.region(end, text.length()).lookingAt()) {
                throw new IllegalArgumentException("this is not a duration");
            }
            nanos = nanos.add(new BigDecimal(part.group(1))
                    .multiply(BigDecimal.valueOf(unit(part.group(2)).toNanos())));
            end = part.end();
        } while (end < text.length());
        BigDecimal seconds =
                nanos.setScale(0, RoundingMode.UP).movePointLeft(NANO_DIGITS).min(LONGEST);
        return Duration.ofSeconds(
                seconds.longValue(),
                seconds.remainder(BigDecimal.ONE).movePointRight(NANO_DIGITS).longValue());
    }

    private static Duration unit(String name) {
        return switch (name) {
            case "ns" -> Duration.ofNanos(1);
            case "us" -> Duration.ofNanos(1_000);
            case "ms", "millis", "millisecond", "milliseconds" -> Duration.ofMillis(1);
            case "s", "sec", "secs", "second", "seconds" -> Duration.ofSeconds(1);
            case "m", "min", "mins", "minute", "minutes" -> Duration.ofMinutes(1);
            case "h", "hr", "hour", "hours" -> Duration.ofHours(1);
            case "d", "day", "days" -> Duration.ofDays(1);
            case "w", "week", "weeks" -> Duration.ofDays(7);
            default -> throw new IllegalArgumentException(Text.quote(name) + " is not a unit of time");
        };
    }

    private static String clean(String typed) {
        return typed.replaceAll("\\h", " ").strip().toLowerCase(Locale.ROOT);
    }
}
