package dev.keyspace.sample;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** Results that are large and slow to make. A policy that counts only hits throws them out first. */
@Service
public class Reports {
    static final int COUNT = 40;

    /** Stands for the work of a real report. */
    private static final Duration WORK = Duration.ofMillis(60);

    private final Database database;

    Reports(Database database) {
        this.database = database;
    }

    /** The most valuable stock in one warehouse. */
    @Cacheable("reports")
    public List<Product> mostValuable(int warehouse) {
        LockSupport.parkNanos(WORK.toNanos());
        return database.sql("select * from product where mod(id, ?) = ? order by price * stock desc limit 30")
                .params(COUNT, warehouse)
                .query(Product.class)
                .list();
    }
}
