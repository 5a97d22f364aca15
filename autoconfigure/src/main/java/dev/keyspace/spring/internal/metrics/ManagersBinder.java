package dev.keyspace.spring.internal.metrics;

import dev.keyspace.spring.KeyspaceCacheManager;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextRefreshedEvent;

/** Binds the meters of an application context's managers for as long as that lives. The first keeps the usual names. */
public final class ManagersBinder implements MeterBinder, ApplicationListener<ContextRefreshedEvent>, AutoCloseable {
    private final Supplier<Map<String, KeyspaceCacheManager>> managers;
    private final Map<MeterRegistry, List<KeyspaceMeters>> bound = new HashMap<>();

    public ManagersBinder(Supplier<Map<String, KeyspaceCacheManager>> managers) {
        this.managers = managers;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        Map<String, KeyspaceCacheManager> found = managers.get();
        synchronized (this) {
            List<KeyspaceMeters> all = new ArrayList<>();
            if (bound.putIfAbsent(registry, all) == null) {
                found.forEach((name, manager) -> {
                    KeyspaceMeters meters = new KeyspaceMeters(name, manager, registry);
                    all.add(meters);
                    meters.register();
                });
            }
        }
    }

    /**
     * Boot binds no meters to a registry that is made before its post-processor. That happens if the JCache API is
     * present and a {@code CachingConfigurer} injects the registry. Other providers' meters survive it, so ours must too.
     */
    @Override
    public void onApplicationEvent(ContextRefreshedEvent event) {
        ApplicationContext context = event.getApplicationContext();
        if (isUnbound() && context.getBeansOfType(ManagersBinder.class).containsValue(this)) {
            context.getBeanProvider(MeterRegistry.class)
                    .ifUnique(registry -> Stream.of(context.getBeanNamesForType(MeterBinder.class))
                            .filter(name -> name.startsWith("keyspace"))
                            .forEach(name ->
                                    context.getBean(name, MeterBinder.class).bindTo(registry)));
        }
    }

    private synchronized boolean isUnbound() {
        return bound.isEmpty();
    }

    @Override
    public synchronized void close() {
        bound.values().forEach(all -> all.forEach(KeyspaceMeters::remove));
        bound.clear();
    }
}
