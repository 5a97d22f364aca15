package dev.keyspace.corpus.setups

import dev.keyspace.spring.CacheEvictKeys
import org.springframework.cache.annotation.Cacheable

@JvmInline value class Sku(val code: String)

/** Methods whose ids are of a value class. */
open class ValueClassKeys {
    @Cacheable("products", key = "#p0")
    open fun product(sku: Sku, ifLoaded: String): String = ifLoaded

    @CacheEvictKeys("products", keys = "#p0")
    open fun deleteAll(skus: List<Sku>) {}
}

/** Java code cannot name a value class. */
class ValueClassCalls(private val methods: ValueClassKeys) {
    fun product(code: String, ifLoaded: String) = methods.product(Sku(code), ifLoaded)

    fun delete(code: String) = methods.deleteAll(listOf(Sku(code)))
}
