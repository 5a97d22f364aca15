package dev.keyspace.corpus.loads;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.KeyspaceCacheManager;
import org.springframework.cache.Cache;
import org.springframework.context.ApplicationContext;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** One running instance of the application. {@code tagged} says whether the methods with tags are called. */
record Node(ApplicationContext context, boolean tagged) {
    static final String METHODS = "methods";
    static final String TAGGED_METHODS = "taggedMethods";
    static final String SUSPENDING_METHODS = "suspendingMethods";
    static final String TAGGED_SUSPENDING_METHODS = "taggedSuspendingMethods";

    Node withTags() {
        return new Node(context, true);
    }

    MethodSignatures methods() {
        return context.getBean(tagged ? TAGGED_METHODS : METHODS, MethodSignatures.class);
    }

    Coroutines coroutines() {
        return new Coroutines(
                context.getBean(tagged ? TAGGED_SUSPENDING_METHODS : SUSPENDING_METHODS, SuspendingMethods.class));
    }

    String feign(String key) {
        FeignMethods client = context.getBean(FeignMethods.class);
        return tagged ? client.taggedPlain(key) : client.plain(key);
    }

    String syncFeign(String key) {
        FeignMethods client = context.getBean(FeignMethods.class);
        return tagged ? client.taggedSync(key) : client.sync(key);
    }

    Writes writes() {
        return context.getBean(Writes.class);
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
