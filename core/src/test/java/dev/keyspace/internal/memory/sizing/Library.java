package dev.keyspace.internal.memory.sizing;

import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.hibernate.Hibernate;
import org.hibernate.SessionFactory;

/** JPA entities with lazy associations, in an in-memory database of three authors with 50 books each. */
final class Library {
    private Library() {}

    @Entity(name = "Author")
    static class Author {
        @Id
        Long id;

        String name;

        @OneToMany(mappedBy = "author")
        List<Book> books = new ArrayList<>();
    }

    @Entity(name = "Book")
    static class Book {
        @Id
        Long id;

        String title;
        BigDecimal price;
        LocalDate published;

        @ManyToOne(fetch = FetchType.LAZY)
        Author author;
    }

    static SessionFactory open() {
        SessionFactory factory = new org.hibernate.cfg.Configuration()
                .addAnnotatedClass(Author.class)
                .addAnnotatedClass(Book.class)
                .setProperty("hibernate.connection.url", "jdbc:h2:mem:library")
                .setProperty("hibernate.hbm2ddl.auto", "create-drop")
                .setProperty("hibernate.generate_statistics", "true")
                .buildSessionFactory();
        factory.inTransaction(session -> LongStream.rangeClosed(1, 3).forEach(id -> {
            Author author = new Author();
            author.id = id;
            author.name = "Author " + id;
            session.persist(author);
            for (long number = id * 100; number < id * 100 + 50; number++) {
                Book book = new Book();
                book.id = number;
                book.title = "Book number " + number;
                book.price = BigDecimal.valueOf(number, 2);
                book.published = LocalDate.ofEpochDay(number);
                book.author = author;
                session.persist(book);
            }
        }));
        return factory;
    }

    /** A detached author with the books loaded. */
    static Author loadedAuthor() {
        try (SessionFactory factory = open()) {
            return factory.fromTransaction(session -> {
                Author author = session.find(Author.class, 1L);
                Hibernate.initialize(author.books);
                return author;
            });
        }
    }
}
