package dev.keyspace.spring.internal.config;

import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.spi.InvalidSettingException;

/** A property as the user wrote it. {@code rank} is its source's place in the environment; the lowest wins. */
record RawProperty(String property, String value, String origin, int rank, boolean fromVariable) {
    InvalidSettingException invalid(String problem, String action) {
        return new InvalidSettingException(
                "Property " + Text.quote(property) + ", set to " + Text.quote(value) + " in " + origin + ": " + problem
                        + ".",
                action);
    }
}
