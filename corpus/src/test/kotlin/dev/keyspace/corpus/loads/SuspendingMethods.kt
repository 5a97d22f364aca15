package dev.keyspace.corpus.loads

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
}

/** Calls the suspending functions for Java code. Each coroutine starts on the calling thread. */
class Coroutines(private val methods: SuspendingMethods) {
    fun suspending(key: String) = start { methods.suspending(key) }

    fun syncSuspending(key: String) = start { methods.syncSuspending(key) }

    private fun start(call: suspend () -> String): CompletableFuture<String> =
        CoroutineScope(Dispatchers.Unconfined).future { call() }
}
