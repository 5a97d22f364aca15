package dev.keyspace.spring.internal.config;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.NamePatterns;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A property, split into the cache that it is for, if any, and the setting's name as it was typed. */
record PropertyPath(RawProperty raw, Scope scope, String cache, String setting) {
    enum Scope {
        GLOBAL,
        DEFAULTS,
        CACHE
    }

    private static final Pattern DEFAULTS = Pattern.compile("(?is)\\.defaults\\.(.+)");
    private static final Pattern BRACKETED = Pattern.compile("(?is)\\.caches\\.?\\[(.*)](?:\\.([^\\[\\]]*))?");
    private static final Pattern PLAIN = Pattern.compile("(?is)\\.caches\\.([^\\[].*?)(?:\\.([^.]*))?");
    private static final String BRACKETS = "A cache name with a dot goes in brackets: \"[%1$s]\" as the key in YAML, or"
            + " keyspace.caches[%1$s].%2$s in a .properties file.";

    static PropertyPath of(RawProperty raw) {
        String rest = raw.property().substring(PropertyScanner.PREFIX.length());
        if (raw.fromVariable() && rest.startsWith("_")) {
            return ofVariable(raw, rest.toLowerCase(Locale.ROOT).replace('_', '.'));
        }
        Matcher bracketed = BRACKETED.matcher(rest);
        if (bracketed.matches()) {
            return new PropertyPath(raw, Scope.CACHE, bracketed.group(1), Objects.toString(bracketed.group(2), ""));
        }
        if (rest.contains("[") && !rest.contains("]")) {
            throw raw.invalid(
                    "the bracket is not closed",
                    "In a .properties file, put a backslash before a colon, a space or an equals sign in a cache"
                            + " name, as in keyspace.caches[shop\\:items].ttl=10m.");
        }
        Matcher plain = PLAIN.matcher(rest);
        if (!plain.matches()) {
            return outsideCaches(raw, rest);
        }
        String cache = plain.group(1);
        String setting = Objects.toString(plain.group(2), "");
        if (cache.contains(".")) {
            String afterFirst = cache.substring(cache.indexOf('.') + 1) + "." + setting;
            if (!PropertyTable.isPerCache(setting)) {
                return new PropertyPath(raw, Scope.CACHE, cache.substring(0, cache.indexOf('.')), afterFirst);
            }
            throw raw.invalid(
                    "it is not clear where the cache name ends",
                    BRACKETS.formatted(Text.line(cache), Text.line(setting)));
        }
        return new PropertyPath(raw, Scope.CACHE, cache, setting);
    }

    /** In a variable, underscores separate both words and levels, so the longest ending that is a setting is taken. */
    private static PropertyPath ofVariable(RawProperty raw, String rest) {
        String caches = ".caches.";
        if (!rest.startsWith(caches)) {
            return outsideCaches(raw, rest);
        }
        String path = rest.substring(caches.length());
        int split = path.indexOf('.');
        while (split >= 0 && split < path.lastIndexOf('.') && !PropertyTable.isPerCache(path.substring(split + 1))) {
            split = path.indexOf('.', split + 1);
        }
        return split < 0
                ? new PropertyPath(raw, Scope.CACHE, path, "")
                : new PropertyPath(
                        raw, Scope.CACHE, path.substring(0, split).replace('.', '-'), path.substring(split + 1));
    }

    private static PropertyPath outsideCaches(RawProperty raw, String rest) {
        Matcher defaults = DEFAULTS.matcher(rest);
        return defaults.matches()
                ? new PropertyPath(raw, Scope.DEFAULTS, "", defaults.group(1))
                : new PropertyPath(raw, Scope.GLOBAL, "", rest.replaceFirst("^\\.", ""));
    }

    /** A variable cannot spell capitals or punctuation, so it is for every cache with the same letters and digits. */
    boolean isFor(String name) {
        return cache.equals(name) || (isLoose() && LooseNames.uniform(cache).equals(LooseNames.uniform(name)));
    }

    boolean isPattern() {
        return !isLoose() && NamePatterns.isPattern(cache);
    }

    /** Whether this switches caches on or off. */
    boolean isSwitch() {
        return scope != Scope.GLOBAL
                && PropertyTable.CACHE_ENABLED.spelling(setting).isPresent();
    }

    boolean isLoose() {
        return raw.fromVariable() && raw.property().charAt(PropertyScanner.PREFIX.length()) == '_';
    }

    /** Whether this is only a YAML key with nothing under it. */
    boolean isEmptySection() {
        boolean section = scope == Scope.GLOBAL ? PropertyTable.isSection(setting) : setting.isEmpty();
        return section && raw.value().isBlank();
    }

    /** Cassandra applications have properties with our prefix, so only those that resemble one of ours count. */
    boolean isMeantForUs() {
        if (scope != Scope.GLOBAL) {
            return true;
        }
        String typed = LooseNames.uniform(setting);
        String first = setting.replaceFirst("[.\\[].*", "");
        String last = setting.substring(setting.lastIndexOf('.') + 1);
        Stream<String> ours = Stream.concat(
                PropertyTable.propertyNames().stream().map(name -> name.substring(PropertyScanner.PREFIX.length() + 1)),
                PropertyTable.names(PropertyTable.perCache()).stream());
        // Too many properties end in "enabled" for that to be a sign of one of ours.
        boolean endsLikeOurs = PropertyTable.isPerCache(last)
                && PropertyTable.CACHE_ENABLED.spelling(last).isEmpty();
        return !typed.isEmpty()
                && (endsLikeOurs
                        || Stream.of("caches", "defaults", "snapshot", "serialization", "advisor")
                                .anyMatch(section -> first.equalsIgnoreCase(section)
                                        || (!first.equals(setting) && LooseNames.areClose(first, section)))
                        || ours.map(LooseNames::uniform)
                                .anyMatch(name -> LooseNames.areClose(typed, name)
                                        || (Math.min(typed.length(), name.length()) >= 6
                                                && ((name.startsWith(typed) && !"defaults".startsWith(typed))
                                                        || typed.startsWith(name)))));
    }
}
