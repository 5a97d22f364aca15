package dev.keyspace.corpus.loads;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.KeyspaceCacheManager;
import org.springframework.cache.Cache;
import org.springframework.context.ApplicationContext;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** One running instance of the application. {@code methodsBean} names the bean whose methods are called. */
record Node(ApplicationContext context, String methodsBean) {
    static final String METHODS = "methods";
    static final String TAGGED_METHODS = "taggedMethods";

    Node withTags() {
        return new Node(context, TAGGED_METHODS);
    }

    Methods methods() {
        return context.getBean(methodsBean, Methods.class);
    }

    Coroutines coroutines() {
        return new Coroutines(context.getBean(SuspendingMethods.class));
    }

    Source source() {
        return context.getBean(Source.class);
    }

    KeyspaceCacheManager manager() {
        return context.getBean(KeyspaceCacheManager.class);
    }

    Cache cache() {
        return manager().getCache(Methods.CACHE);
    }

    KeyspaceCache<String, Object> nativeCache() {
        return manager().getNativeCache(Methods.CACHE);
    }

    TransactionTemplate transaction() {
        return new TransactionTemplate(context.getBean(PlatformTransactionManager.class));
    }
}
