package dev.keyspace.spring.internal.call;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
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

    private volatile boolean enabled;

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
    @Nullable
    Transaction current() {
        return enabled ? Binding.current(this) : null;
    }

    /** Has the transaction managers report each start, since a transaction may see data as it was from then on. */
    public void listenTo(ListableBeanFactory beans) {
        if (enabled) {
            Binding.listenTo(beans, this);
        }
    }

    /** Hides whatever transaction and resources this thread has from a task. */
    static void runOutside(Runnable task) {
        if (AVAILABLE) {
            Binding.runOutside(task);
        } else {
            task.run();
        }
    }

    /** Keeps a transaction bound to its thread, as a resource whose key is the owner. */
    private static final class Binding implements TransactionSynchronization {
        private final Transactions owner;
        private final Transaction transaction =
                new Transaction(TransactionSynchronizationManager.isCurrentTransactionReadOnly());
        private volatile boolean completed;

        Binding(Transactions owner) {
            this.owner = owner;
            TransactionSynchronizationManager.registerSynchronization(this);
            resume();
        }

        static boolean isInTransaction() {
            return TransactionSynchronizationManager.isActualTransactionActive()
                    && TransactionSynchronizationManager.isSynchronizationActive();
        }

        static @Nullable Transaction current(Transactions owner) {
            if (!isInTransaction()) {
                return null;
            }
            return TransactionSynchronizationManager.getResource(owner) instanceof Binding bound && !bound.completed
                    ? bound.transaction
                    : new Binding(owner).transaction;
        }

        static void listenTo(ListableBeanFactory beans, Transactions owner) {
            TransactionExecutionListener listener = new TransactionExecutionListener() {
                @Override
                public void afterBegin(TransactionExecution execution, @Nullable Throwable failure) {
                    if (failure == null && owner.enabled && execution.isNewTransaction() && isInTransaction()) {
                        Binding unused = new Binding(owner);
                    }
                }
            };
            for (ConfigurableTransactionManager manager : BeanFactoryUtils.beansOfTypeIncludingAncestors(
                            beans, ConfigurableTransactionManager.class, false, false)
                    .values()) {
                if (manager instanceof PlatformTransactionManager) {
                    manager.addListener(listener);
                }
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
            if (status == STATUS_ROLLED_BACK) {
                transaction.rollBack();
            } else {
                transaction.commit(status == STATUS_COMMITTED);
            }
        }
    }
}
