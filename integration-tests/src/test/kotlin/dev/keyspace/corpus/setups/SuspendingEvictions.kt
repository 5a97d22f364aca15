package dev.keyspace.corpus.setups

import dev.keyspace.spring.CacheEvictTags
import java.util.concurrent.CompletableFuture
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.future.await
import kotlinx.coroutines.future.future

/** Suspending functions that evict a tag. Each is suspended until its work is complete. */
open class SuspendingEvictions {
    @CacheEvictTags("#tag")
    open suspend fun evictArgument(tag: String, work: CompletableFuture<String>): String = work.await()

    @CacheEvictTags("#result")
    open suspend fun evictResult(work: CompletableFuture<String>): String = work.await()
}

/** Calls the suspending functions for Java code. Each coroutine starts on the calling thread. */
class EvictingCoroutines(private val evictions: SuspendingEvictions) {
    private val scope get() = CoroutineScope(Dispatchers.Unconfined)

    fun evictArgument(tag: String, work: CompletableFuture<String>) = scope.future { evictions.evictArgument(tag, work) }

    fun evictResult(work: CompletableFuture<String>) = scope.future { evictions.evictResult(work) }
}
