package dev.keyspace.spring.internal.wiring;

import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.RemovalListener;
import dev.keyspace.Sizer;
import dev.keyspace.TtlFunction;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.core.task.TaskExecutor;

/**
 * Connects the application's sizers, listeners, TTL function and executor. Each is fetched on first use, so that it
 * may itself depend on the cache manager.
 */
final class ApplicationBeans {
    private static final String APPLICATION_EXECUTOR = "applicationTaskExecutor";

    private final ListableBeanFactory beans;

    ApplicationBeans(ListableBeanFactory beans) {
        this.beans = beans;
    }

    void connect(KeyspaceBuilder builder) {
        Supplier<List<Sizer>> sizers = all(Sizer.class);
        builder.sizer(object -> {
            long bytes = Sizer.UNKNOWN;
            List<Sizer> asked = sizers.get();
            for (int i = 0; i < asked.size() && bytes < 0; i++) {
                bytes = asked.get(i).sizeOf(object);
            }
            return bytes;
        });
        Supplier<List<RemovalListener>> listeners = all(RemovalListener.class);
        IntStream.range(0, names(RemovalListener.class).length)
                .forEach(i -> builder.removalListener(
                        (cache, key, value, cause) -> listeners.get().get(i).onRemoval(cache, key, value, cause)));
        if (names(TtlFunction.class).length > 0) {
            Supplier<List<TtlFunction>> functions = all(TtlFunction.class);
            builder.ttlFunction((cache, key, value) -> firstTtl(functions.get(), cache, key, value));
        }
        String[] executors = beans.containsBean(APPLICATION_EXECUTOR)
                ? new String[] {APPLICATION_EXECUTOR}
                : names(TaskExecutor.class);
        if (executors.length == 1) {
            builder.refreshExecutor(
                    task -> beans.getBean(executors[0], Executor.class).execute(task));
        }
    }

    private static @Nullable Duration firstTtl(
            List<TtlFunction> functions, String cache, Object key, @Nullable Object value) {
        for (TtlFunction function : functions) {
            Duration ttl = function.ttl(cache, key, value);
            if (ttl != null) {
                return ttl;
            }
        }
        return null;
    }

    private String[] names(Class<?> type) {
        return BeanFactoryUtils.beanNamesForTypeIncludingAncestors(beans, type, true, false);
    }

    /** Takes no lock, since fetching a bean may wait for the thread that is starting the context. */
    private <T> Supplier<List<T>> all(Class<T> type) {
        AtomicReference<@Nullable List<T>> fetched = new AtomicReference<>();
        return () -> {
            List<T> found = fetched.get();
            if (found == null) {
                found = beans.getBeanProvider(type).orderedStream().toList();
                fetched.set(found);
            }
            return found;
        };
    }
}
