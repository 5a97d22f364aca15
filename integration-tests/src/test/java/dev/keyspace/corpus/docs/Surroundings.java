package dev.keyspace.corpus.docs;

import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.Id;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.dao.DataAccessResourceFailureException;

/** The fields and types that the manual's examples take for granted. A block that has only methods extends this class. */
public abstract class Surroundings {
    @Autowired
    protected Database database;

    @Autowired
    protected CacheManager cacheManager;

    @Autowired(required = false)
    protected EntityManager entityManager;

    /** A cached value. */
    public record Product(long id, String category) {}

    /** A cached value that belongs to a user. */
    public record Order(String user, int page) {}

    /** A cached value that knows its expiry. */
    public record Token(Instant expiresAt) {}

    /** A value whose size reflection cannot see. */
    public record NativeImage(long bytesOffHeap) {}

    /** A JPA entity. */
    @Entity(name = "Customer")
    public static class Customer {
        @Id
        long id;

        String name;

        public void setName(String name) {
            this.name = name;
        }
    }

    /** Another bean with a cached method. */
    public static class Catalogue {
        @Cacheable("products")
        public Product product(long id) {
            return new Product(id, "tea");
        }
    }

    /** The slow source, which counts its queries and can be taken down. */
    public static final class Database {
        static final Duration TOKEN_LIFE = Duration.ofHours(1);

        private final AtomicInteger queries = new AtomicInteger();
        private final AtomicInteger stock = new AtomicInteger(5);
        private volatile boolean down;

        public Product product(long id) {
            return answer(new Product(id, "tea"));
        }

        public Product product(String tenant, long id) {
            return answer(new Product(id, tenant));
        }

        public BigDecimal price(long id) {
            return answer(BigDecimal.TEN);
        }

        public BigDecimal rate(String currency) {
            return answer(BigDecimal.ONE);
        }

        public Token newToken(String client) {
            return answer(new Token(Instant.now().plus(TOKEN_LIFE)));
        }

        public List<Order> orders(String user, int page) {
            return answer(List.of(new Order(user, page)));
        }

        public List<Long> bestSellers() {
            return answer(List.of(1L, 2L, 3L));
        }

        public int stock(long id) {
            return answer(stock.get());
        }

        public void sell(long id) {
            stock.decrementAndGet();
        }

        int queries() {
            return queries.get();
        }

        void takeDown() {
            down = true;
        }

        private <T> T answer(T result) {
            if (down) {
                throw new DataAccessResourceFailureException("The database is down");
            }
            queries.incrementAndGet();
            return result;
        }
    }
}
