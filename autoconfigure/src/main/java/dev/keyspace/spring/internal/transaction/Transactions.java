package dev.keyspace.spring.internal.transaction;

import dev.keyspace.internal.log.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.util.ClassUtils;

/** Finds the calling thread's {@link Transaction} for one cache manager. Only this touches Spring's optional spring-tx. */
public final class Transactions {
    private static final boolean AVAILABLE = ClassUtils.isPresent(
            "org.springframework.transaction.support.TransactionSynchronizationManager",
            Transactions.class.getClassLoader());

    /** The transaction whose callbacks this thread runs after its end. They still read through its entity manager. */
    @SuppressWarnings("ThreadLocalUsage") // One for each manager, and null outside those callbacks.
    private final ThreadLocal<@Nullable Ended> ended = new ThreadLocal<>();

    /** How many such transactions there are on all threads. While it is 0, a hit need not ask. */
    private final AtomicInteger ending = new AtomicInteger();

    @SuppressWarnings("ThreadLocalUsage") // One for each manager, and empty between calls.
    private final ThreadLocal<List<Consumer<Transaction>>> onBegin = ThreadLocal.withInitial(ArrayList::new);

    private final Set<Object> listenedTo = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));
    private volatile boolean enabled;

    private record Ended(
            Transaction transaction,
            Object execution,
            @Nullable Ended outer) {}

    public static boolean areAvailable() {
        return AVAILABLE;
    }

    public boolean isEnabled() {
        return enabled;
    }

    public void setEnabled(boolean on) {
        enabled = on;
    }

    /** Null outside a transaction, and where a propagation runs without one: there each statement commits at once. */
    public @Nullable Transaction current() {
        return enabled ? Binding.current(this) : null;
    }

    /** The transaction in which a method that is being called will run, unless that has yet to begin. */
    public @Nullable Transaction currentFor(OwnTransaction own) {
        return enabled && !own.suspendsCurrent() ? Binding.current(this) : null;
    }

    /** Whether the calling thread has no transaction, or one that has changed nothing in the caches. */
    public boolean leaveCachesAsTheyAre() {
        Transaction transaction = current();
        return transaction == null || transaction.isUntouched();
    }

    /** Has the transaction managers report each start, since a transaction may see data as it was from then on. */
    public void listenTo(ListableBeanFactory beans) {
        if (enabled) {
            Binding.listenTo(beans, this);
        }
    }

    /** Runs a step for each writing transaction that begins on this thread, until the result is run. */
    public Runnable onEachBegin(Consumer<Transaction> step) {
        List<Consumer<Transaction>> steps = onBegin.get();
        steps.add(step);
        return () -> steps.remove(step);
    }

    /** Runs a task after the commit of this thread's transaction, if it has one. */
    public static void afterCommit(Runnable task) {
        if (AVAILABLE) {
            Binding.afterCommit(task);
        }
    }

    /** Hides whatever transaction and resources this thread has from a task. */
    public static void runOutside(Runnable task) {
        if (AVAILABLE) {
            Binding.runOutside(task);
        } else {
            task.run();
        }
    }

    /** Keeps a transaction bound to its thread, as a resource whose key is the owner. */
    private static final class Binding implements TransactionSynchronization {
        private final Transactions owner;
        private final Transaction transaction;

        /** Null unless the transaction manager reports to our listener. */
        private final @Nullable TransactionExecution execution;

        private volatile boolean completed;

        Binding(Transactions owner, @Nullable TransactionExecution execution, long startedAt) {
            this.execution = execution;
            this.transaction =
                    new Transaction(TransactionSynchronizationManager.isCurrentTransactionReadOnly(), startedAt);
            this.owner = owner;
            TransactionSynchronizationManager.registerSynchronization(this);
            resume();
        }

        static boolean isInTransaction() {
            return TransactionSynchronizationManager.isActualTransactionActive()
                    && TransactionSynchronizationManager.isSynchronizationActive();
        }

        static @Nullable Transaction current(Transactions owner) {
            boolean inside = isInTransaction();
            if (inside
                    && TransactionSynchronizationManager.getResource(owner) instanceof Binding bound
                    && !bound.completed) {
                return bound.transaction;
            }
            Ended ended = owner.ending.get() == 0 ? null : owner.ended.get();
            if (!inside) {
                return ended == null ? null : ended.transaction;
            }
            return new Binding(owner, null, ended == null ? System.nanoTime() : ended.transaction.startedAt())
                    .transaction;
        }

        static void listenTo(ListableBeanFactory beans, Transactions owner) {
            TransactionExecutionListener listener = new TransactionExecutionListener() {
                @Override
                public void afterBegin(TransactionExecution execution, @Nullable Throwable failure) {
                    if (failure == null && owner.enabled && execution.isNewTransaction() && isInTransaction()) {
                        Transaction begun = new Binding(owner, execution, System.nanoTime()).transaction;
                        if (begun.isWriting()) {
                            owner.onBegin.get().forEach(step -> step.accept(begun));
                        }
                    }
                }

                /** Like the next method, this comes after all of the transaction's callbacks. */
                @Override
                public void afterCommit(TransactionExecution execution, @Nullable Throwable failure) {
                    Ended ended = owner.ended.get();
                    if (ended != null && ended.execution == execution) {
                        owner.ended.set(ended.outer);
                        owner.ending.decrementAndGet();
                    }
                }

                @Override
                public void afterRollback(TransactionExecution execution, @Nullable Throwable failure) {
                    afterCommit(execution, failure);
                }
            };
            // A lazy bean is found only by the type that it declares, which is mostly this one.
            for (PlatformTransactionManager manager : BeanFactoryUtils.beansOfTypeIncludingAncestors(
                            beans, PlatformTransactionManager.class, false, false)
                    .values()) {
                if (manager instanceof ConfigurableTransactionManager configurable && owner.listenedTo.add(manager)) {
                    configurable.addListener(listener);
                }
            }
            for (String name : beans.getBeanNamesForType(ReactiveTransactionManager.class, false, false)) {
                LogFactory.getLog("dev.keyspace.spring.KeyspaceCacheManager")
                        .warn(
                                "transaction-aware does not cover the ReactiveTransactionManager " + Text.quote(name)
                                        + ". In its transactions the caches act at once, so keep cache annotations outside them.");
            }
        }

        static void afterCommit(Runnable task) {
            if (isInTransaction()) {
                TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                    @Override
                    public void afterCommit() {
                        task.run();
                    }
                });
            }
        }

        static void runOutside(Runnable task) {
            Map<Object, Object> resources = Map.copyOf(TransactionSynchronizationManager.getResourceMap());
            List<TransactionSynchronization> callbacks = TransactionSynchronizationManager.isSynchronizationActive()
                    ? TransactionSynchronizationManager.getSynchronizations()
                    : null;
            String name = TransactionSynchronizationManager.getCurrentTransactionName();
            Integer isolation = TransactionSynchronizationManager.getCurrentTransactionIsolationLevel();
            boolean readOnly = TransactionSynchronizationManager.isCurrentTransactionReadOnly();
            boolean actual = TransactionSynchronizationManager.isActualTransactionActive();
            resources.keySet().forEach(TransactionSynchronizationManager::unbindResourceIfPossible);
            TransactionSynchronizationManager.clear();
            try {
                task.run();
            } finally {
                resources.forEach(TransactionSynchronizationManager::bindResource);
                if (callbacks != null) {
                    TransactionSynchronizationManager.initSynchronization();
                    callbacks.forEach(TransactionSynchronizationManager::registerSynchronization);
                }
                TransactionSynchronizationManager.setCurrentTransactionName(name);
                TransactionSynchronizationManager.setCurrentTransactionIsolationLevel(isolation);
                TransactionSynchronizationManager.setCurrentTransactionReadOnly(readOnly);
                TransactionSynchronizationManager.setActualTransactionActive(actual);
            }
        }

        /** First, so that the application's callbacks find the caches up to date, and their own changes act at once. */
        @Override
        public int getOrder() {
            return HIGHEST_PRECEDENCE;
        }

        @Override
        public void suspend() {
            if (TransactionSynchronizationManager.getResource(owner) == this) {
                TransactionSynchronizationManager.unbindResource(owner);
            }
        }

        @Override
        public void resume() {
            TransactionSynchronizationManager.unbindResourceIfPossible(owner);
            TransactionSynchronizationManager.bindResource(owner, this);
        }

        @Override
        public void savepoint(Object savepoint) {
            transaction.savepoint(savepoint);
        }

        @Override
        public void savepointRollback(Object savepoint) {
            transaction.rollBackTo(savepoint);
        }

        @Override
        public void afterCommit() {
            transaction.commit(true);
        }

        /** Commits too, in case this was registered during the callbacks of the commit, or one of them threw. */
        @Override
        public void afterCompletion(int status) {
            completed = true;
            suspend();
            if (execution != null) {
                owner.ending.incrementAndGet();
                owner.ended.set(new Ended(transaction, execution, owner.ended.get()));
            }
            if (status == STATUS_ROLLED_BACK) {
                transaction.rollBack();
            } else {
                transaction.commit(status == STATUS_COMMITTED);
            }
        }
    }
}
