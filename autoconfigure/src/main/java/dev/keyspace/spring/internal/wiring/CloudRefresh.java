package dev.keyspace.spring.internal.wiring;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.LiveChange;
import dev.keyspace.spring.internal.config.SettingsDisplay;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.util.List;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.event.SmartApplicationListener;
import org.springframework.core.env.ConfigurableEnvironment;

/** Applies the settings that can change live when Spring Cloud has refreshed the environment. */
public final class CloudRefresh implements SmartApplicationListener {
    private static final Log LOG = LogFactory.getLog(KeyspaceCacheManager.class);

    private final KeyspaceProperties atStart;
    private final ManagerFactory factory;
    private final ConfigurableEnvironment environment;
    private KeyspaceSettings lastRead;

    public CloudRefresh(KeyspaceProperties properties, ManagerFactory factory, ConfigurableEnvironment environment) {
        this.atStart = properties;
        this.factory = factory;
        this.environment = environment;
        this.lastRead = properties.settings();
    }

    @Override
    public boolean supportsEventType(Class<? extends ApplicationEvent> type) {
        return type.getName().equals("org.springframework.cloud.context.environment.EnvironmentChangeEvent");
    }

    @Override
    public synchronized void onApplicationEvent(ApplicationEvent event) {
        try {
            KeyspaceProperties now = new KeyspaceProperties(environment);
            KeyspaceSettings before = lastRead;
            if (!before.equals(now.settings())) {
                factory.keyspace()
                        .ifPresent(keyspace -> LOG.info("Keyspace now runs with "
                                + SettingsDisplay.of(keyspace.reconfigure(
                                        current -> LiveChange.apply(current, before, now.settings())))));
                lastRead = now.settings();
            }
            atStart.takeSwitches(now, this::cacheNames).forEach((name, enabled) -> {
                factory.keyspace().orElseThrow().cache(name).setEnabled(enabled);
                LOG.info("A refresh switched cache " + Text.quote(name) + (enabled ? " on" : " off"));
            });
            List<String> fixed = LiveChange.needingARestart(atStart, now);
            if (!fixed.isEmpty()) {
                LOG.warn("These properties have changed, and take effect only after a restart: "
                        + String.join(", ", fixed));
            }
        } catch (InvalidSettingException e) {
            LOG.warn("Keyspace keeps its settings. " + e.getMessage());
        }
    }

    private List<String> cacheNames() {
        return factory.keyspace().stream()
                .flatMap(keyspace -> keyspace.caches().stream())
                .map(KeyspaceCache::name)
                .toList();
    }
}
