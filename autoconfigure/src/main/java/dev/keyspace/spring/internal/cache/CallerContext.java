package dev.keyspace.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import dev.keyspace.spring.internal.transaction.Transactions;
import io.micrometer.context.ContextSnapshotFactory;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.springframework.util.ClassUtils;

/**
 * What a background refresh takes along from its caller: the thread-locals that Micrometer's context-propagation knows,
 * if that is present, but never a transaction or its resources.
 */
public record CallerContext(UnaryOperator<Runnable> restoring) {
    private static final boolean PROPAGATION =
            ClassUtils.isPresent("io.micrometer.context.ContextSnapshotFactory", CallerContext.class.getClassLoader());

    public static CallerContext capture() {
        return new CallerContext(PROPAGATION ? Micrometer.capture() : task -> task);
    }

    public <T> T run(Supplier<T> work) {
        AtomicReference<T> result = new AtomicReference<>();
        restoring
                .apply(() -> Transactions.runOutside(() -> result.set(work.get())))
                .run();
        return requireNonNull(result.get());
    }

    /** Loaded only if the library is present. */
    private static final class Micrometer {
        static UnaryOperator<Runnable> capture() {
            return ContextSnapshotFactory.builder().build().captureAll()::wrap;
        }
    }
}
