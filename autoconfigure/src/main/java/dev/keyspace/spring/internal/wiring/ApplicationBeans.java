package dev.keyspace.spring.internal.wiring;

import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.RemovalListener;
import dev.keyspace.Sizer;
import dev.keyspace.TtlFunction;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntFunction;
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
        Supplier<Sizer[]> sizers = all(Sizer.class, Sizer[]::new);
        builder.sizer(object -> {
            long bytes = Sizer.UNKNOWN;
            Sizer[] asked = sizers.get();
            for (int i = 0; i < asked.length && bytes < 0; i++) {
                bytes = asked[i].sizeOf(object);
            }
            return bytes;
        });
        Supplier<RemovalListener[]> listeners = all(RemovalListener.class, RemovalListener[]::new);
        IntStream.range(0, names(RemovalListener.class).length)
                .forEach(i -> builder.removalListener(
                        (cache, key, value, cause) -> listeners.get()[i].onRemoval(cache, key, value, cause)));
        if (names(TtlFunction.class).length > 0) {
            Supplier<TtlFunction[]> functions = all(TtlFunction.class, TtlFunction[]::new);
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
            TtlFunction[] functions, String cache, Object key, @Nullable Object value) {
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
    private <T> Supplier<T[]> all(Class<T> type, IntFunction<T[]> newArray) {
        AtomicReference<T @Nullable []> fetched = new AtomicReference<>();
        return () -> {
            T[] found = fetched.get();
            if (found == null) {
                found = beans.getBeanProvider(type).orderedStream().toArray(newArray);
                fetched.set(found);
            }
            return found;
        };
    }
}
