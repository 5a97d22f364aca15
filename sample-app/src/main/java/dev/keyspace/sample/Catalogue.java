package dev.keyspace.sample;

import dev.keyspace.spring.CacheEvictTags;
import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.CacheTtl;
import dev.keyspace.spring.CacheableAll;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.stereotype.Service;

/** Reads and changes products, over three caches with entries of very different sizes and lives. */
@Service
public class Catalogue {
    static final int PRODUCTS = 20_000;
    static final int CATEGORIES = 200;

    private final Database database;

    Catalogue(Database database) {
        this.database = database;
    }

    /** With {@code sync}, concurrent callers share one query. An unknown id is cached too, for null-ttl. */
    @Cacheable(cacheNames = "products", sync = true)
    public Optional<Product> product(long id) {
        return select(id);
    }

    /** Shares its entries with {@link #product}, and asks only for the ids that missed. */
    @CacheableAll(value = "products", idOf = "#result.id()")
    public List<Product> products(Collection<Long> ids) {
        return database.sql("select * from product where id in (:ids)")
                .param("ids", ids)
                .query(Product.class)
                .list();
    }

    /** The tag lets a change to one product evict just its category's list. */
    @Cacheable("categories")
    @CacheTags("'category:' + #category")
    public List<Product> cheapest(String category) {
        return database.sql("select * from product where category = ? order by price limit 10")
                .param(category)
                .query(Product.class)
                .list();
    }

    /** The TTL is short enough to watch entries expire. */
    @Cacheable("stock")
    @CacheTtl("2s")
    public int stock(long id) {
        return database.sql("select stock from product where id = ?")
                .param(id)
                .query(Integer.class)
                .optional()
                .orElse(0);
    }

    @CachePut(cacheNames = "products", key = "#id")
    @CacheEvictTags("'category:' + #result.category()")
    public Optional<Product> changePrice(long id, BigDecimal price) {
        database.sql("update product set price = ? where id = ?")
                .params(price, id)
                .update();
        return select(id);
    }

    @Caching(evict = {@CacheEvict({"products", "stock"}), @CacheEvict(cacheNames = "categories", allEntries = true)})
    public boolean delete(long id) {
        return database.sql("delete from product where id = ?").param(id).update() > 0;
    }

    private Optional<Product> select(long id) {
        return database.sql("select * from product where id = ?")
                .param(id)
                .query(Product.class)
                .optional();
    }
}
