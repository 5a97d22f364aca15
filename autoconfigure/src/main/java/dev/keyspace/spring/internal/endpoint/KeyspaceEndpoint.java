package dev.keyspace.spring.internal.endpoint;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.LiveChange;
import dev.keyspace.spring.internal.config.SettingsDisplay;
import dev.keyspace.spring.internal.spi.EndpointSection;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;

/** Inspects and retunes a keyspace over HTTP. */
@WebEndpoint(id = KeyspaceEndpoint.ID, defaultAccess = Access.READ_ONLY)
public final class KeyspaceEndpoint {
    static final String ID = "keyspace";

    private static final Log LOG = LogFactory.getLog(KeyspaceCacheManager.class);

    private final Keyspace keyspace;
    private final KeyspaceInfo info;

    /** Null for a manager that the application has made by hand. */
    private final @Nullable KeyspaceProperties properties;

    private final List<EndpointSection> sections;

    public KeyspaceEndpoint(
            Keyspace keyspace,
            @Nullable KeyspaceProperties properties,
            List<EndpointSection> sections,
            boolean showKeys) {
        this.keyspace = keyspace;
        this.info = new KeyspaceInfo(keyspace, showKeys);
        this.properties = properties;
        this.sections = sections;
    }

    @ReadOperation
    public Map<String, Object> overview() {
        Map<String, Object> overview =
                info.overview(properties == null ? Map.of() : SettingsDisplay.of(properties.startup()));
        for (EndpointSection section : sections) {
            Map<String, Object> part = section.describe();
            if (!part.isEmpty()) {
                overview.put(section.name(), part);
            }
        }
        return overview;
    }

    /** Takes the rest of the path, since a cache name may have slashes. An unknown name is not created. */
    @ReadOperation
    public WebEndpointResponse<Map<String, Object>> cache(
            @Selector(match = Selector.Match.ALL_REMAINING) String... path) {
        String name = String.join("/", path);
        return keyspace.caches().stream()
                .filter(cache -> cache.name().equals(name))
                .findFirst()
                .map(cache -> new WebEndpointResponse<>(details(cache)))
                .orElseGet(() ->
                        error(WebEndpointResponse.STATUS_NOT_FOUND, "There is no cache " + Text.quote(name) + "."));
    }

    private Map<String, Object> details(KeyspaceCache<?, ?> cache) {
        Map<String, Object> settings = SettingsDisplay.of(cache.settings());
        if (properties == null) {
            return info.details(cache, settings, Map.of());
        }
        settings.put("shared", properties.sharing(cache.name()).toString());
        return info.details(cache, settings, properties.origins(cache));
    }

    /** {@code body} is the whole request, which {@link RequestBodyMapper} puts there. */
    @WriteOperation
    public WebEndpointResponse<Map<String, Object>> change(Object body) {
        AtomicReference<KeyspaceSettings> before = new AtomicReference<>(keyspace.settings());
        try {
            Map<?, ?> request = new LinkedHashMap<>((Map<?, ?>) body);
            Map<String, Boolean> switches = LiveChange.removeSwitches(
                    request, keyspace.caches().stream().map(KeyspaceCache::name).toList());
            if (switches.isEmpty() || !request.isEmpty()) {
                KeyspaceSettings after = keyspace.reconfigure(settings -> {
                    before.set(settings);
                    return LiveChange.apply(settings, request);
                });
                log(requireNonNull(before.get()), after);
            }
            switches.forEach((name, enabled) -> {
                keyspace.cache(name).setEnabled(enabled);
                LOG.info("The keyspace endpoint switched cache " + Text.quote(name) + (enabled ? " on" : " off"));
            });
            return new WebEndpointResponse<>(overview());
        } catch (InvalidSettingException e) {
            return error(WebEndpointResponse.STATUS_BAD_REQUEST, String.valueOf(e.getMessage()));
        }
    }

    private static void log(KeyspaceSettings before, KeyspaceSettings after) {
        Map<String, Object> old = SettingsDisplay.of(before);
        StringJoiner changes = new StringJoiner(", ").setEmptyValue("nothing");
        SettingsDisplay.of(after).forEach((name, value) -> {
            if (!value.equals(old.get(name)) || (name.equals("maxmemory") && before.maxmemory() != after.maxmemory())) {
                changes.add(name + " from " + old.get(name) + " to " + value);
            }
        });
        LOG.info("The keyspace endpoint changed " + changes);
    }

    private static WebEndpointResponse<Map<String, Object>> error(int status, String message) {
        return new WebEndpointResponse<>(Map.of("error", message), status);
    }
}
