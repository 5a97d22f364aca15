package dev.keyspace.hibernate.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.hibernate.bank.Account;
import dev.keyspace.hibernate.bank.Branch;
import dev.keyspace.hibernate.bank.Loan;
import dev.keyspace.hibernate.bank.Memo;
import dev.keyspace.hibernate.internal.Bank.Provider;
import java.util.Set;
import java.util.function.Function;
import org.hibernate.Session;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;

/** What Hibernate expects of any provider. Ehcache is the control. */
class StrategiesTest {
    @Nested
    class OnKeyspace extends Contract {
        OnKeyspace() {
            super(Provider.KEYSPACE);
        }
    }

    @Nested
    class OnEhcache extends Contract {
        OnEhcache() {
            super(Provider.EHCACHE);
        }
    }

    abstract static class Contract {
        private final Bank bank;

        Contract(Provider provider) {
            bank = new Bank(provider);
        }

        @AfterEach
        void close() {
            bank.close();
        }

        private <T> void assertCached(Function<Session, T> read, T expected) {
            assertThat(bank.read(read)).isEqualTo(expected);
            assertThat(bank.statementsOf(() -> assertThat(bank.read(read)).isEqualTo(expected)))
                    .isZero();
        }

        @Test
        void anInsertOrUpdateIsCachedAtItsCommit() {
            bank.write(session -> session.persist(new Account(11)));
            assertThat(bank.statementsOf(() -> bank.write(session -> session.find(Account.class, 11L).balance = 5)))
                    .isOne();
            assertThat(bank.statementsOf(() -> assertThat(bank.balance(11)).isEqualTo(5)))
                    .isZero();
        }

        @Test
        void entitiesOfOneRegionKeepTheirIdsApart() {
            bank.write(session -> session.find(Loan.class, 1L).debt = 7);
            assertCached(session -> session.find(Account.class, 1L).iban, "DE1");
            assertCached(session -> session.find(Loan.class, 1L).debt, 7L);
        }

        @Test
        void aRollbackLeavesNoTrace() {
            try (Session writer = bank.begin()) {
                writer.find(Account.class, 1L).balance = 5;
                writer.persist(new Account(11));
                writer.flush();
                writer.clear();
                assertThat(writer.find(Account.class, 1L).balance).isEqualTo(5);
                assertThat(writer.find(Account.class, 11L)).isNotNull();
                assertThat(bank.balance(1)).isZero();
                writer.getTransaction().rollback();
            }
            assertCached(session -> session.find(Account.class, 1L).balance, 0L);
            assertThat(bank.<Account>read(session -> session.find(Account.class, 11L)))
                    .isNull();
        }

        @Test
        void aDeletedRowIsGone() {
            assertCached(session -> session.bySimpleNaturalId(Account.class).load("DE1").id, 1L);
            bank.write(session -> session.remove(session.find(Account.class, 1L)));
            assertThat(bank.<Account>read(session -> session.find(Account.class, 1L)))
                    .isNull();
            assertThat(bank.<Account>read(
                            session -> session.bySimpleNaturalId(Account.class).load("DE1")))
                    .isNull();
        }

        @Test
        void aCollectionFollowsItsChanges() {
            Function<Session, Set<String>> holders = session -> Set.copyOf(session.find(Account.class, 1L).holders);
            assertCached(holders, Set.of());
            bank.write(session -> session.find(Account.class, 1L).holders.add("Ada"));
            assertCached(holders, Set.of("Ada"));
        }

        @Test
        void aNaturalIdMovesToAnotherRow() {
            Function<Session, Long> owner =
                    session -> session.bySimpleNaturalId(Account.class).load("DE1").id;
            assertCached(owner, 1L);
            bank.write(session -> session.find(Account.class, 1L).iban = "FR1");
            bank.write(session -> session.find(Account.class, 2L).iban = "DE1");
            assertCached(owner, 2L);
        }

        @Test
        void aQueryResultLastsUntilItsTableChanges() {
            assertThat(bank.total()).isZero();
            bank.write(session -> session.find(Memo.class, 1L).text = "new");
            assertThat(bank.statementsOf(bank::total)).isZero();
            bank.write(session -> session.find(Account.class, 1L).balance = 5);
            assertThat(bank.total()).isEqualTo(5);
        }

        @Test
        void nonstrictReloadsAfterAnUpdate() {
            assertCached(session -> session.find(Memo.class, 1L).text, "old");
            bank.write(session -> session.find(Memo.class, 1L).text = "new");
            assertThat(bank.sessions.getCache().containsEntity(Memo.class, 1L)).isFalse();
            assertCached(session -> session.find(Memo.class, 1L).text, "new");
        }

        @Test
        void readOnlyRefusesAnUpdate() {
            Function<Session, Branch> branch = session -> session.find(Branch.class, new Branch.Code("DE", 1));
            assertCached(branch.andThen(found -> found.city), "Kiel");
            assertThatThrownBy(() -> bank.write(session -> branch.apply(session).city = "Ulm"))
                    .hasStackTraceContaining("UnsupportedOperationException");
            assertCached(branch.andThen(found -> found.city), "Kiel");
        }

        @Test
        void aBulkUpdateEmptiesItsEntitysRegion() {
            assertCached(session -> session.find(Account.class, 1L).balance, 0L);
            assertCached(session -> session.find(Memo.class, 1L).text, "old");
            bank.write(session -> session.createMutationQuery("update Account set balance = 5")
                    .executeUpdate());
            assertThat(bank.balance(1)).isEqualTo(5);
            assertThat(bank.sessions.getCache().containsEntity(Memo.class, 1L)).isTrue();
        }

        @Test
        void aNativeUpdateEmptiesAllRegions() {
            assertCached(session -> session.find(Account.class, 1L).balance, 0L);
            assertCached(session -> session.find(Memo.class, 1L).text, "old");
            assertThat(bank.total()).isZero();
            bank.write(session -> session.createNativeMutationQuery("update Account set balance = 5")
                    .executeUpdate());
            assertThat(bank.balance(1)).isEqualTo(5);
            assertThat(bank.total()).isEqualTo(50);
            assertThat(bank.sessions.getCache().containsEntity(Memo.class, 1L)).isFalse();
        }

        @Test
        void aQueryThatReadsANewerVersionReplacesTheEntry() {
            assertCached(session -> session.find(Loan.class, 1L).debt, 0L);
            bank.execute("update Loan set debt = 7, version = 1");
            bank.read(session -> session.createQuery("from Loan", Loan.class).list());
            assertCached(session -> session.find(Loan.class, 1L).debt, 7L);
        }

        @Test
        void anEvictionThroughHibernateReloadsTheRow() {
            assertCached(session -> session.find(Account.class, 1L).balance, 0L);
            bank.execute("update Account set balance = 5");
            bank.sessions.getCache().evictEntityData(Account.class, 1L);
            assertCached(session -> session.find(Account.class, 1L).balance, 5L);
        }

        @Test
        void aTransactionSeesNothingNewerThanItsSnapshot() {
            try (Session reader = bank.beginSnapshot()) {
                bank.write(session -> session.find(Account.class, 1L).balance = 5);
                assertThat(reader.find(Account.class, 1L).balance).isZero();
                reader.getTransaction().commit();
            }
            assertCached(session -> session.find(Account.class, 1L).balance, 5L);
        }
    }
}
