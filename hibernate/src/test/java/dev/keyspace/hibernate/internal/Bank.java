package dev.keyspace.hibernate.internal;

import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.hibernate.bank.Account;
import dev.keyspace.hibernate.bank.Branch;
import dev.keyspace.hibernate.bank.Loan;
import dev.keyspace.hibernate.bank.Memo;
import java.sql.Connection;
import java.time.Duration;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.LongStream;
import javax.cache.CacheManager;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cache.jcache.internal.JCacheRegionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.resource.jdbc.spi.StatementInspector;

/** Hibernate on a database of its own, with ten accounts and one of each other entity. On a fake clock, a statement takes a millisecond. */
final class Bank implements AutoCloseable {
    enum Provider {
        KEYSPACE,
        EHCACHE
    }

    final AtomicLong nanos = new AtomicLong();
    final Keyspace keyspace;
    final SessionFactory sessions;
    private final AtomicLong statements = new AtomicLong();
    private final Provider provider;

    Bank(Provider provider) {
        this(provider, builder -> {}, configuration -> {});
    }

    Bank(Consumer<KeyspaceBuilder> change) {
        this(Provider.KEYSPACE, change, configuration -> {});
    }

    Bank(Provider provider, Consumer<KeyspaceBuilder> change, Consumer<Configuration> configure) {
        this.provider = provider;
        KeyspaceBuilder builder = Keyspace.builder()
                .clock(nanos::get)
                .random(new Random(1)::nextLong)
                .backgroundThread(false)
                .sizer(new MetadataSizer());
        change.accept(builder);
        keyspace = builder.build();
        Configuration configuration = new Configuration()
                .addAnnotatedClass(Account.class)
                .addAnnotatedClass(Loan.class)
                .addAnnotatedClass(Memo.class)
                .addAnnotatedClass(Branch.class)
                .setProperty("hibernate.connection.url", "jdbc:h2:mem:" + UUID.randomUUID() + ";LOCK_TIMEOUT=600000")
                .setProperty("hibernate.hbm2ddl.auto", "create-only")
                .setProperty("hibernate.cache.use_query_cache", "true")
                .setProperty("hibernate.javax.cache.missing_cache_strategy", "create");
        configuration.getProperties().put("hibernate.session_factory.statement_inspector", (StatementInspector) sql -> {
            statements.incrementAndGet();
            pass(Duration.ofMillis(1));
            return sql;
        });
        configuration
                .getProperties()
                .put(
                        "hibernate.cache.region.factory_class",
                        provider == Provider.EHCACHE
                                ? "jcache"
                                : new KeyspaceRegionFactory(new Regions(keyspace, name -> {}), nanos::get));
        configure.accept(configuration);
        sessions = configuration.buildSessionFactory();
        write(session -> {
            LongStream.rangeClosed(1, 10).mapToObj(Account::new).forEach(session::persist);
            session.persist(new Loan());
            session.persist(new Memo());
            session.persist(new Branch());
        });
        loseEntries();
    }

    static Consumer<KeyspaceBuilder> budget(long bytes) {
        return builder -> builder.settings(KeyspaceSettings.defaults().withMaxmemory(bytes));
    }

    void pass(Duration time) {
        nanos.addAndGet(time.toNanos());
    }

    /** Empties the provider's caches behind Hibernate's back, as evictions do. */
    void loseEntries() {
        if (provider == Provider.EHCACHE) {
            CacheManager manager = ((JCacheRegionFactory) sessions.unwrap(SessionFactoryImplementor.class)
                            .getCache()
                            .getRegionFactory())
                    .getCacheManager();
            manager.getCacheNames().forEach(name -> manager.getCache(name).clear());
        } else {
            // An eviction leaves no trace, whereas a clear would itself stop the loads that are under way.
            KeyspaceSettings before = keyspace.settings();
            keyspace.reconfigure(settings -> settings.withMaxmemory(1));
            while (keyspace.caches().stream().anyMatch(cache -> cache.stats().keys() > 0)) {
                keyspace.maintain();
            }
            keyspace.reconfigure(settings -> before);
        }
    }

    void write(Consumer<Session> work) {
        sessions.inTransaction(work);
    }

    <T> T read(Function<Session, T> work) {
        return sessions.fromTransaction(work);
    }

    long balance(long id) {
        return read(session -> session.find(Account.class, id).balance);
    }

    long total() {
        return read(Bank::total);
    }

    static long total(Session session) {
        return session.createQuery("select sum(balance) from Account", Long.class)
                .setCacheable(true)
                .getSingleResult();
    }

    Session begin() {
        Session session = sessions.openSession();
        session.beginTransaction();
        return session;
    }

    /** Begins a transaction that goes on seeing the database as it is now. */
    Session beginSnapshot() {
        Session session = begin();
        session.doWork(connection -> connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE));
        session.createQuery("select count(*) from Account", Long.class).getSingleResult();
        return session;
    }

    /** Changes the database without Hibernate's knowledge. */
    void execute(String sql) {
        write(session ->
                session.doWork(connection -> connection.createStatement().execute(sql)));
    }

    long statementsOf(Runnable work) {
        long before = statements.get();
        work.run();
        return statements.get() - before;
    }

    @Override
    public void close() {
        sessions.close();
        keyspace.close();
    }
}
