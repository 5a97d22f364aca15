package dev.keyspace.benchmarks.database;

import dev.keyspace.benchmarks.database.Query.Call;
import java.time.LocalDate;
import java.util.List;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The cached service. It adds up the time that is spent inside its methods, which a hit never enters. */
@EnableCaching
class Shop {
    private final JdbcClient database;
    private long nanosInMethods;

    Shop(JdbcClient database) {
        this.database = database;
    }

    record Product(int id, String name, String description, int cents) {}

    record Review(String author, int stars, String body) {}

    record Tile(int id, String name, int cents, double stars, int reviews) {}

    record Sales(int id, String name, long total) {}

    record Order(int id, LocalDate placed, int items, long cents) {}

    @Cacheable("product")
    public Product product(Call call) {
        return select(Product.class, call, "select id, name, description, cents from products where id = :id")
                .get(0);
    }

    @Cacheable("reviews")
    public List<Review> reviews(Call call) {
        return select(Review.class, call, """
                select c.name as author, stars, body from reviews r join customers c on c.id = r.customer
                where product = :id order by r.id desc limit 5""");
    }

    /** Lists 20 products by price, with their ratings. Ids 1 to 200 are the categories' first pages, and so on. */
    @Cacheable("categoryPage")
    public List<Tile> categoryPage(Call call) {
        return select(Tile.class, call, """
                select p.id, name, cents, coalesce(avg(stars), 0) as stars, count(r.id) as reviews
                from (select id, name, cents from products where category = 1 + (:id - 1) % 200
                      order by cents, id limit 20 offset (:id - 1) / 200 * 20) p
                left join reviews r on r.product = p.id group by p.id, name, cents order by cents, p.id""");
    }

    @Cacheable("alsoBought")
    public List<Sales> alsoBought(Call call) {
        return select(Sales.class, call, """
                select id, name, total
                from (select other.product, count(*) as total from order_lines line
                      join order_lines other on other.order_id = line.order_id and other.product <> line.product
                      where line.product = :id group by 1 order by 2 desc, 1 limit 5) top
                join products on id = product order by total desc, id""");
    }

    @Cacheable("orderHistory")
    public List<Order> orderHistory(Call call) {
        return select(Order.class, call, """
                select o.id, placed, sum(quantity) as items, sum(quantity * cents) as cents
                from orders o join order_lines on order_id = o.id join products p on p.id = product
                where customer = :id group by o.id order by o.id desc limit 10""");
    }

    @Cacheable("bestSellers")
    public List<Sales> bestSellers(Call call) {
        return select(Sales.class, call, """
                select p.id, name, sum(quantity * cents) as total
                from products p join order_lines on product = p.id join orders o on o.id = order_id
                where category = :id and placed >= date '2024-10-01' group by p.id order by total desc, p.id limit 10""");
    }

    public long nanosInMethods() {
        return nanosInMethods;
    }

    private <T> List<T> select(Class<T> type, Call call, String sql) {
        long start = System.nanoTime();
        List<T> rows = database.sql(sql).param("id", call.id()).query(type).list();
        nanosInMethods += System.nanoTime() - start;
        return rows;
    }
}
