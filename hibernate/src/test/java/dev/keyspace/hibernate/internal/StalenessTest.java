package dev.keyspace.hibernate.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.RefusalReason;
import dev.keyspace.hibernate.bank.Account;
import dev.keyspace.hibernate.bank.Memo;
import dev.keyspace.hibernate.internal.Bank.Provider;
import jakarta.persistence.LockModeType;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.LongStream;
import org.hibernate.CacheMode;
import org.hibernate.Session;
import org.hibernate.SessionEventListener;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Races in which a lost entry must not let an old row in. Where Ehcache is left stale, that shows that the race took place. */
class StalenessTest {
    private static long staleOnEhcache(Provider provider, long stale, long fresh) {
        return provider == Provider.EHCACHE ? stale : fresh;
    }

    @ParameterizedTest
    @EnumSource
    void aLoadFromBeforeAnUpdateIsNotStoredOnceTheNewEntryIsEvicted(Provider provider) {
        try (Bank bank = new Bank(provider);
                Session reader = bank.beginSnapshot()) {
            bank.write(session -> session.find(Account.class, 1L).balance = 5);
            bank.loseEntries();
            assertThat(reader.find(Account.class, 1L).balance).isZero();
            reader.getTransaction().commit();
            assertThat(bank.balance(1)).isEqualTo(staleOnEhcache(provider, 0, 5));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aLoadFromBeforeABulkUpdateIsNotStored(Provider provider) {
        try (Bank bank = new Bank(provider);
                Session reader = bank.beginSnapshot()) {
            bank.write(session -> session.createMutationQuery("update Account set balance = 5")
                    .executeUpdate());
            assertThat(reader.find(Account.class, 1L).balance).isZero();
            reader.getTransaction().commit();
            assertThat(bank.balance(1)).isEqualTo(staleOnEhcache(provider, 0, 5));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aLockOutlastsEviction(Provider provider) {
        try (Bank bank = new Bank(provider);
                Session writer = bank.begin()) {
            writer.find(Account.class, 1L).balance = 5;
            writer.flush();
            writer.clear();
            bank.loseEntries();
            assertThat(writer.find(Account.class, 1L).balance).isEqualTo(5);
            assertThat(bank.balance(1)).isEqualTo(staleOnEhcache(provider, 5, 0));
            writer.getTransaction().rollback();
        }
    }

    @Test
    void aLockOutlastsExpiryAndAnOperatorsClear() {
        try (Bank bank = new Bank(builder -> builder.cache("*", cache -> cache.withTtl(Duration.ofSeconds(1))));
                Session writer = bank.begin()) {
            writer.find(Account.class, 1L).balance = 5;
            writer.flush();
            bank.pass(Duration.ofHours(1));
            bank.keyspace.maintain();
            bank.keyspace.caches().forEach(KeyspaceCache::clear);
            assertThat(bank.balance(1)).isZero();
            assertThat(bank.keyspace.cache("accounts").stats().keys()).isZero();
            writer.getTransaction().commit();
            assertThat(bank.balance(1)).isEqualTo(5);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aWritersQuerySeesItsChangesAfterAnothersCommit(Provider provider) {
        try (Bank bank = new Bank(provider);
                Session writer = bank.begin()) {
            writer.find(Account.class, 1L).balance = 5;
            writer.flush();
            bank.write(session -> session.find(Account.class, 2L).balance = 2);
            assertThat(bank.total()).isEqualTo(2);
            assertThat(Bank.total(writer)).isEqualTo(staleOnEhcache(provider, 2, 7));
            writer.getTransaction().rollback();
        }
    }

    /** Hibernate unlocks a collection before it invalidates the queries, and stores collections that come from a cached result. */
    @Test
    void aQueryDuringACommitPutsNoOldCollectionBack() {
        try (Bank bank = new Bank(Provider.KEYSPACE);
                Session writer = bank.begin()) {
            Runnable query = () -> bank.read(session -> session.createQuery(
                            "from Account a left join fetch a.holders where a.id = 1", Account.class)
                    .setCacheable(true)
                    .list());
            writer.find(Account.class, 1L).holders.add("Ada");
            writer.flush();
            bank.write(session -> session.find(Account.class, 2L).holders.add("Bob"));
            query.run();
            writer.addEventListeners(new SessionEventListener() {
                @Override
                public void cachePutStart() {
                    query.run();
                }
            });
            writer.getTransaction().commit();
            assertThat(bank.<List<String>>read(session -> List.copyOf(session.find(Account.class, 1L).holders)))
                    .containsExactly("Ada");
        }
    }

    @Test
    void aSessionThatSharesAnOlderTransactionStoresNothingOld() {
        try (Bank bank = new Bank(Provider.KEYSPACE);
                Session reader = bank.beginSnapshot()) {
            bank.write(session -> session.find(Account.class, 1L).balance = 5);
            bank.loseEntries();
            try (Session child = reader.sessionWithOptions().connection().openSession()) {
                assertThat(child.find(Account.class, 1L).balance).isZero();
                assertThat(Bank.total(child)).isZero();
            }
            reader.getTransaction().commit();
            assertThat(List.of(bank.balance(1), bank.total())).containsOnly(5L);
        }
    }

    @Test
    void queriesAreCachedAgainOnceTheirWritersHaveEnded() {
        try (Bank bank = new Bank(Provider.KEYSPACE);
                Session writer = bank.begin();
                Session child = writer.sessionWithOptions().connection().openSession()) {
            child.find(Account.class, 1L).balance = 5;
            child.flush();
            writer.getTransaction().rollback();
            bank.total();
            assertThat(bank.statementsOf(bank::total)).isZero();
        }
    }

    @Test
    @Timeout(300)
    void queriesAreCachedAgainOnceAnAbandonedWriterIsCollected() {
        try (Bank bank = new Bank(Provider.KEYSPACE)) {
            abandonAWrite(bank);
            while (bank.statementsOf(bank::total) > 0 && !Thread.currentThread().isInterrupted()) {
                System.gc();
            }
            assertThat(bank.statementsOf(bank::total)).isZero();
        }
    }

    private static void abandonAWrite(Bank bank) {
        try (Session writer = bank.begin()) {
            writer.find(Account.class, 1L).balance = 5;
            writer.flush();
            writer.doWork(Connection::rollback);
        }
    }

    @Test
    void updateTimestampsOutlastTheirRegionsClear() {
        try (Bank bank = new Bank(Provider.KEYSPACE)) {
            assertThat(bank.total()).isZero();
            bank.write(session -> session.find(Account.class, 1L).balance = 5);
            bank.sessions
                    .unwrap(SessionFactoryImplementor.class)
                    .getCache()
                    .getTimestampsCache()
                    .clear();
            assertThat(bank.total()).isEqualTo(5);
        }
    }

    @Test
    void aLoadFromBeforeAnOperatorsClearIsNotStored() {
        try (Bank bank = new Bank(Provider.KEYSPACE);
                Session reader = bank.beginSnapshot()) {
            bank.execute("update Account set balance = 5");
            bank.keyspace.cache("accounts").clear();
            assertThat(reader.find(Account.class, 1L).balance).isZero();
            reader.getTransaction().commit();
            assertThat(bank.balance(1)).isEqualTo(5);
        }
    }

    @Test
    void aNonstrictLoadFromBeforeAnUpdateIsNotStored() {
        try (Bank bank = new Bank(Provider.KEYSPACE);
                Session reader = bank.beginSnapshot()) {
            bank.write(session -> session.find(Memo.class, 1L).text = "new");
            assertThat(reader.find(Memo.class, 1L).text).isEqualTo("old");
            reader.getTransaction().commit();
            assertThat(bank.<String>read(session -> session.find(Memo.class, 1L).text))
                    .isEqualTo("new");
        }
    }

    @Test
    void anUncommittedBulkUpdateIsSeenOnlyByItsTransaction() {
        try (Bank bank = new Bank(Provider.KEYSPACE);
                Session writer = bank.begin()) {
            bank.balance(1);
            writer.createMutationQuery("update Account set balance = 5").executeUpdate();
            assertThat(bank.balance(1)).isZero();
            assertThat(writer.find(Account.class, 1L).balance).isEqualTo(5);
            assertThat(bank.balance(1)).isZero();
            writer.getTransaction().rollback();
        }
    }

    @Test
    void aBulkUpdateWinsOverItsTransactionsEarlierWrites() {
        try (Bank bank = new Bank(Provider.KEYSPACE)) {
            bank.write(session -> {
                session.find(Account.class, 1L).balance = 1;
                session.persist(new Account(11));
                session.createMutationQuery("update Account set balance = 5").executeUpdate();
            });
            assertThat(List.of(bank.balance(1), bank.balance(11))).containsOnly(5L);
        }
    }

    @Test
    void aRefreshReplacesAnEntryWithoutAVersion() {
        try (Bank bank = new Bank(Provider.KEYSPACE)) {
            bank.balance(1);
            bank.execute("update Account set balance = 5");
            bank.read(session -> session.createQuery("from Account", Account.class)
                    .setCacheMode(CacheMode.REFRESH)
                    .list());
            assertThat(bank.balance(1)).isEqualTo(5);
        }
    }

    @Test
    void aRefusedWriteNeitherFailsTheCommitNorKeepsTheOldRow() {
        try (Bank bank =
                new Bank(builder -> builder.throwWhenFull(true).cache("accounts", cache -> cache.withMaxmemory(400)))) {
            bank.balance(1);
            assertThat(bank.sessions.getCache().containsEntity(Account.class, 1L))
                    .isTrue();
            bank.write(session -> session.find(Account.class, 1L).iban = "X".repeat(250));
            assertThat(bank.keyspace.cache("accounts").stats().refusedWrites(RefusalReason.TOO_LARGE))
                    .isOne();
            assertThat(bank.<String>read(session -> session.find(Account.class, 1L).iban))
                    .hasSize(250);
        }
    }

    /** Ehcache gets room for all and no bulk updates or queries, since the races above would leave it stale. */
    @ParameterizedTest
    @EnumSource
    void readersNeverSeeLessThanWasCommitted(Provider provider) throws Exception {
        boolean ours = provider == Provider.KEYSPACE;
        ExecutorService threads = Executors.newFixedThreadPool(4);
        try (Bank bank = new Bank(provider, Bank.budget(2_000), configuration -> {})) {
            AtomicLongArray committed = new AtomicLongArray(11);
            List<Callable<Void>> users = new ArrayList<>();
            for (int seed = 0; seed < 4; seed++) {
                Random random = new Random(seed);
                users.add(() -> {
                    for (int step = 0; step < (ours ? 1_000 : 250); step++) {
                        int id = 1 + random.nextInt(1 + random.nextInt(10));
                        int action = random.nextInt(40);
                        if (action < 10) {
                            deposit(bank, id, action < 3, ours && action % 5 == 0, committed);
                        } else {
                            long least = committed.get(id);
                            assertThat(ours && action < 15 ? queriedBalance(bank, id) : bank.balance(id))
                                    .isEven()
                                    .isGreaterThanOrEqualTo(least);
                        }
                    }
                    return null;
                });
            }
            for (Future<Void> user : threads.invokeAll(users)) {
                user.get();
            }
            LongStream.rangeClosed(1, 10)
                    .forEach(id -> assertThat(bank.balance(id)).isEqualTo(committed.get((int) id)));
            if (ours) {
                assertThat(bank.keyspace.cache("accounts").stats().hits()).isPositive();
                assertThat(bank.keyspace.cache("accounts").stats().evictedKeys())
                        .isPositive();
            }
        } finally {
            threads.shutdown();
        }
    }

    /** Only a deposit that is rolled back makes a balance odd. */
    private static void deposit(Bank bank, int id, boolean rollBack, boolean inBulk, AtomicLongArray committed) {
        try (Session session = bank.begin()) {
            Account account = session.find(Account.class, (long) id, LockModeType.PESSIMISTIC_WRITE);
            long balance = account.balance + (rollBack ? 1 : 2);
            if (inBulk) {
                session.createMutationQuery("update Account set balance = ?1 where id = ?2")
                        .setParameter(1, balance)
                        .setParameter(2, (long) id)
                        .executeUpdate();
            } else {
                account.balance = balance;
                session.flush();
            }
            session.clear();
            assertThat(session.find(Account.class, (long) id).balance).isEqualTo(balance);
            if (rollBack) {
                session.getTransaction().rollback();
            } else {
                session.getTransaction().commit();
                committed.accumulateAndGet(id, balance, Math::max);
            }
        }
    }

    private static long queriedBalance(Bank bank, long id) {
        return bank.read(session -> session.createQuery("select balance from Account where id = ?1", Long.class)
                .setParameter(1, id)
                .setCacheable(true)
                .getSingleResult());
    }
}
