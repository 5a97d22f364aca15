package dev.keyspace.spring.internal.config;

import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Lists the properties under the prefix as they were written. Boot's binder would not do: it drops the characters of
 * a map key that it does not like, and it cannot report an unknown environment variable.
 */
final class PropertyScanner {
    static final String PREFIX = "keyspace";

    private static final Pattern OURS = Pattern.compile("(?is)keyspace([.\\[].*)?");
    private static final Pattern OUR_VARIABLE = Pattern.compile("(?is)keyspace[._].+");

    private static final Pattern LIST_ELEMENT = Pattern.compile("(?i)^(.*packages|.*stale[-_.]?on)(\\[\\d+]|_\\d+_?)$");

    /** Kubernetes defines these for every service whose name starts with ours. */
    private static final Pattern SERVICE_LINK =
            Pattern.compile(".*_(SERVICE_HOST|SERVICE_PORT(_.+)?|PORT|PORT_\\d+_(TCP|UDP|SCTP)(_.+)?)");

    private final ConfigurableEnvironment environment;
    private final List<RawProperty> found = new ArrayList<>();
    private final Pattern before;
    private int rank;

    private PropertyScanner(ConfigurableEnvironment environment, String before) {
        this.before = Pattern.compile("(?i)^" + before);
        this.environment = environment;
    }

    /** Lists the properties, starting with those of the source that takes precedence. */
    static List<RawProperty> read(ConfigurableEnvironment environment) {
        return read(environment, "");
    }

    /**
     * Lists the properties that have an extra prefix matching {@code before}. That prefix is left out of their names.
     */
    static List<RawProperty> read(ConfigurableEnvironment environment, String before) {
        PropertyScanner sources = new PropertyScanner(environment, before);
        environment.getPropertySources().forEach(sources::read);
        return sources.found;
    }

    private void read(PropertySource<?> source) {
        rank++;
        if (source instanceof CompositePropertySource composite) {
            composite.getPropertySources().forEach(this::read);
        } else if (source instanceof EnumerablePropertySource<?> enumerable) {
            for (String name : enumerable.getPropertyNames()) {
                read(source, name);
            }
        } else if (!ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)) {
            PropertyTable.propertyNames().stream()
                    .filter(source::containsProperty)
                    .forEach(name -> read(source, name));
        }
    }

    private void read(PropertySource<?> source, String rawName) {
        boolean variable = source instanceof SystemEnvironmentPropertySource;
        Matcher start = before.matcher(asUtf8(rawName).replace("\uFEFF", ""));
        if (!start.lookingAt()) {
            return;
        }
        String name = start.replaceFirst("");
        if (name.contains("\0") && name.replace("\0", "").contains(PREFIX + ".")) {
            throw new InvalidSettingException(
                    "The Keyspace properties in " + Text.line(source.getName())
                            + " cannot be read: the file is in UTF-16.",
                    "Save it as UTF-8.");
        }
        boolean ours = variable
                ? OUR_VARIABLE.matcher(name).matches()
                        && !SERVICE_LINK.matcher(name).matches()
                : OURS.matcher(name).matches();
        if (ours) {
            String value = environment.resolvePlaceholders(Objects.toString(source.getProperty(rawName), ""));
            Matcher element = LIST_ELEMENT.matcher(name);
            add(
                    new RawProperty(
                            element.replaceFirst("$1"),
                            asUtf8(value),
                            origin(source, rawName, variable),
                            rank,
                            variable),
                    element.reset().matches());
        }
    }

    /** The elements of a list are joined with commas, which is the list's other spelling. */
    private void add(RawProperty raw, boolean element) {
        for (int i = 0; element && i < found.size(); i++) {
            RawProperty earlier = found.get(i);
            if (earlier.rank() == rank && earlier.property().equals(raw.property())) {
                found.set(
                        i,
                        new RawProperty(
                                raw.property(),
                                earlier.value() + "," + raw.value(),
                                earlier.origin(),
                                rank,
                                raw.fromVariable()));
                return;
            }
        }
        found.add(raw);
    }

    private static String origin(PropertySource<?> source, String name, boolean variable) {
        if (variable) {
            return "an environment variable";
        }
        Origin origin = OriginLookup.getOrigin(source, name);
        return Text.line(origin == null ? source.getName() : origin.toString());
    }

    /** Boot reads .properties files as ISO-8859-1, while editors save UTF-8. No real name looks like the result. */
    private static String asUtf8(String text) {
        if (text.chars().anyMatch(c -> c > 0xFF)) {
            return text;
        }
        String decoded = new String(text.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8);
        return decoded.contains("\uFFFD") ? text : decoded;
    }
}
