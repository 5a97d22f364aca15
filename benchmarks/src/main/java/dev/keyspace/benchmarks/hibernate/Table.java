package dev.keyspace.benchmarks.hibernate;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.MappedSuperclass;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;

/** The entities, with their rows and the length of each row's text. */
enum Table {
    PRODUCT(Product.class, 50_000, 40),
    CUSTOMER(Customer.class, 20_000, 300),
    ARTICLE(Article.class, 5_000, 3_000);

    final Class<? extends Row> type;
    final int rows;
    final int textLength;

    Table(Class<? extends Row> type, int rows, int textLength) {
        this.type = type;
        this.rows = rows;
        this.textLength = textLength;
    }

    @MappedSuperclass
    static class Row {
        @Id
        long id;

        int stock;
        String text = "";
    }

    @Entity(name = "PRODUCT")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    static class Product extends Row {}

    @Entity(name = "CUSTOMER")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    static class Customer extends Row {}

    @Entity(name = "ARTICLE")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    static class Article extends Row {}
}
