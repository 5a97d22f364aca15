package dev.keyspace.spring.internal.transaction;

import java.lang.reflect.Method;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.interceptor.DefaultTransactionAttribute;
import org.springframework.transaction.interceptor.TransactionAttributeSource;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.util.ClassUtils;

/**
 * Whether a method leaves its caller's transaction, as with {@code REQUIRES_NEW}. The cache's advice usually runs
 * before the transaction's, and would otherwise tie what such a method has committed to the caller's outcome.
 *
 * @param name that of the method's own transaction, or null if it stays in its caller's
 */
public record OwnTransaction(@Nullable String name) {

    public static final OwnTransaction NONE = new OwnTransaction(null);

    /** Asks an application's sources of transaction attributes. */
    public interface Finder {
        OwnTransaction of(Method method, Class<?> targetClass);
    }

    public static Finder finderIn(BeanFactory beans) {
        return Transactions.areAvailable() ? SpringTx.finderIn(beans) : (method, targetClass) -> NONE;
    }

    /** Whether this thread's transaction, if any, is a caller's that the method is about to suspend. */
    boolean suspendsCurrent() {
        return name != null && !name.equals(SpringTx.currentName());
    }

    /** Loaded only if spring-tx is present. */
    private static final class SpringTx {

        static Finder finderIn(BeanFactory beans) {
            List<TransactionAttributeSource> sources = beans.getBeanProvider(TransactionAttributeSource.class).stream()
                    .toList();
            return (method, targetClass) -> of(method, targetClass, sources);
        }

        private static OwnTransaction of(
                Method method, Class<?> targetClass, List<TransactionAttributeSource> sources) {
            for (TransactionAttributeSource source : sources) {
                if (source.getTransactionAttribute(method, targetClass) instanceof DefaultTransactionAttribute attribute
                        && (attribute.getPropagationBehavior() == TransactionDefinition.PROPAGATION_REQUIRES_NEW
                                || attribute.getPropagationBehavior()
                                        == TransactionDefinition.PROPAGATION_NOT_SUPPORTED)) {
                    return new OwnTransaction(ClassUtils.getQualifiedMethodName(method, targetClass));
                }
            }
            return NONE;
        }

        static @Nullable String currentName() {
            return TransactionSynchronizationManager.getCurrentTransactionName();
        }
    }
}
