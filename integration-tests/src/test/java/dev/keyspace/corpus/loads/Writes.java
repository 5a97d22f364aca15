package dev.keyspace.corpus.loads;

import static org.springframework.transaction.annotation.Propagation.NOT_SUPPORTED;
import static org.springframework.transaction.annotation.Propagation.REQUIRES_NEW;

import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

/** Methods that change an entry, and do not simply take part in their caller's transaction. */
class Writes {
    private final TransactionTemplate nested;

    Writes(PlatformTransactionManager transactions) {
        nested = new TransactionTemplate(transactions);
        nested.setPropagationBehavior(TransactionDefinition.PROPAGATION_NESTED);
    }

    @CachePut(value = Methods.CACHE, key = "#key")
    public String putAfterARollbackToASavepoint(String key, String value) {
        nested.executeWithoutResult(status -> status.setRollbackOnly());
        return value;
    }

    @CachePut(value = Methods.CACHE, key = "#key")
    @Transactional(propagation = REQUIRES_NEW)
    public String putInANewTransaction(String key, String value) {
        return value;
    }

    @CachePut(value = Methods.CACHE, key = "#key")
    @Transactional(propagation = NOT_SUPPORTED)
    public String putWithoutATransaction(String key, String value) {
        return value;
    }

    @CacheEvict(Methods.CACHE)
    @Transactional(propagation = REQUIRES_NEW)
    public void evictInANewTransaction(String key) {}

    @CacheEvict(Methods.CACHE)
    @Transactional(propagation = NOT_SUPPORTED)
    public void evictWithoutATransaction(String key) {}
}
