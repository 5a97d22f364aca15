package dev.keyspace.corpus.loads

import dev.keyspace.spring.CacheTags
import dev.keyspace.spring.CacheTtl
import dev.keyspace.spring.CacheableAll
import java.util.concurrent.CompletableFuture
import java.util.function.Function
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.future.await
import kotlinx.coroutines.future.future
import org.springframework.cache.annotation.Cacheable

/** Cached suspending functions that get their values from [source]. */
open class SuspendingMethods(private val source: Function<String, CompletableFuture<String>>) {
    @Cacheable("values", unless = "#result == 'uncached'")
    open suspend fun suspending(key: String): String = source.apply(key).await()

    @Cacheable("values", sync = true)
    open suspend fun syncSuspending(key: String): String = source.apply(key).await()

    @CacheableAll("values")
    open suspend fun bulkSuspending(keys: Set<String>): Map<String, String> =
        keys.associateWith { source.apply(it).await() }.filterValues { it != "uncached" }
}

/** The same functions, with each entry tagged by its key. */
@CacheTtl(expression = "@source.ttlOf(#p0)")
open class TaggedSuspendingMethods(source: Function<String, CompletableFuture<String>>) : SuspendingMethods(source) {
    @CacheTags("#key")
    override suspend fun suspending(key: String) = super.suspending(key)

    @CacheTags("#key")
    override suspend fun syncSuspending(key: String) = super.syncSuspending(key)

    @CacheTags("#id")
    override suspend fun bulkSuspending(keys: Set<String>) = super.bulkSuspending(keys)
}

/** Calls the suspending functions for Java code. Each coroutine starts on the calling thread. */
class Coroutines(private val methods: SuspendingMethods) {
    fun suspending(key: String) = start { methods.suspending(key) }

    fun syncSuspending(key: String) = start { methods.syncSuspending(key) }

    fun bulkSuspending(keys: Set<String>) = start { methods.bulkSuspending(keys) }

    private fun <T> start(call: suspend () -> T): CompletableFuture<T> =
        CoroutineScope(Dispatchers.Unconfined).future { call() }
}
