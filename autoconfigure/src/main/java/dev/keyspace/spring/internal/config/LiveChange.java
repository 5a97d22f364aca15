package dev.keyspace.spring.internal.config;

import dev.keyspace.KeyspaceSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A request to change settings while the application runs, under the same rules as at start-up. */
public final class LiveChange {
    private LiveChange() {}

    /** Throws {@link InvalidSettingException} for the first name or value that is wrong. */
    public static KeyspaceSettings apply(KeyspaceSettings settings, Map<?, ?> changes) {
        String allowed = "These can change while the application runs: "
                + String.join(", ", PropertyTable.names(PropertyTable.LIVE)) + ".";
        if (changes.isEmpty()) {
            throw new InvalidSettingException("The request names no setting.", allowed);
        }
        List<Mention> mentions = new ArrayList<>();
        changes.forEach((key, value) -> {
            String name = key.toString().replaceFirst("^keyspace\\.", "");
            Given given = new Given(key.toString(), Objects.toString(value, ""), "the request", 0, false);
            if (!PropertyTable.isAmong(name, PropertyTable.LIVE)) {
                if (PropertyTable.isAmong(name, PropertyTable.global())
                        || PropertyTable.isPerCache(name.substring(name.lastIndexOf('.') + 1))) {
                    throw new InvalidSettingException(given, "this setting is fixed at start-up", allowed);
                }
                String nearest = Names.nearest(name, PropertyTable.names(PropertyTable.LIVE));
                throw new InvalidSettingException(
                        given, "there is no such setting", "The nearest valid name is " + nearest + ". " + allowed);
            }
            mentions.add(new Mention(given, Mention.Scope.GLOBAL, "", name));
        });
        return PropertyTable.apply(PropertyTable.LIVE, settings, mentions);
    }
}
