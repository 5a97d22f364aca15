package dev.keyspace.hibernate.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.hibernate.bank.Account;
import dev.keyspace.hibernate.bank.Branch;
import dev.keyspace.hibernate.bank.Memo;
import dev.keyspace.hibernate.internal.Bank.Provider;
import jakarta.persistence.AttributeConverter;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BudgetTest {
    @Test
    void aMissCostsTheTimeOfItsStatements() {
        try (Bank bank = new Bank(Provider.KEYSPACE)) {
            bank.write(session -> {
                bank.pass(Duration.ofSeconds(5));
                assertThat(session.bySimpleNaturalId(Account.class).load("DE1")).isNotNull();
                assertThat(session.find(Account.class, 2L).holders).isEmpty();
            });
            bank.total();
            for (String region : List.of("accounts", "holders", "default-query-results-region")) {
                assertThat(bank.keyspace.cache(region).stats().usualCost().orElseThrow())
                        .as(region)
                        .isBetween(Duration.ofNanos(700_000), Duration.ofNanos(1_400_000));
            }
        }
    }

    @Test
    void anInsertDoesNotCostItsTransactionsTime() {
        try (Bank bank = new Bank(Provider.KEYSPACE)) {
            bank.write(session -> {
                assertThat(session.find(Account.class, 11L)).isNull();
                bank.pass(Duration.ofSeconds(5));
                session.persist(new Account(11));
            });
            assertThat(bank.sessions.getCache().containsEntity(Account.class, 11L))
                    .isTrue();
            assertThat(bank.keyspace.cache("accounts").stats().usualCost()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 20})
    void aRegionsShareFollowsWhatItsMissesCost(int methodMillis) throws Exception {
        try (Bank bank = new Bank(Bank.budget(100_000))) {
            bank.execute("insert into Memo (id, text) select x, 'text' from system_range(2, 1000)");
            KeyspaceCache<Long, byte[]> method = bank.keyspace.cache("method");
            Random random = new Random(1);
            for (int i = 0; i < 5_000; i++) {
                long id = 1 + random.nextInt(1 + random.nextInt(1_000));
                bank.read(session -> session.find(Memo.class, id));
                method.get(id, () -> {
                    bank.pass(Duration.ofMillis(methodMillis));
                    return new byte[140];
                });
            }
            double share = bank.keyspace.cache(Memo.class.getName()).stats().usedMemory() / 100_000.0;
            assertThat(share).isBetween(methodMillis == 1 ? 0.3 : 0, methodMillis == 1 ? 0.7 : 0.25);
        }
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"entity", "composite id", "collection", "natural id", "query"})
    void retainedHeapIsCloseToTheBudget(String kind) {
        int budget = 2 << 20;
        try (Bank bank = new Bank(
                Provider.KEYSPACE,
                Bank.budget(budget),
                configuration -> configuration.addAttributeConverter(OwnString.class, true))) {
            bank.execute("insert into Account (id, iban, balance) select x, 'DE' || x, x from system_range(11, 15000)");
            bank.execute("insert into Account_holders (Account_id, holders) select id, 'Holder ' || id from Account");
            bank.execute("insert into Memo (id, text) select x, 'Text ' || x from system_range(2, 15000)");
            bank.execute(
                    "insert into Branch (country, serial, city) select 'DE', x, 'City ' || x from system_range(2, 15000)");
            LongStream.rangeClosed(1, 15_000)
                    .forEach(id -> bank.read(session -> switch (kind) {
                        case "entity" -> session.find(Memo.class, id);
                        case "composite id" ->
                            session.find(Branch.class, new Branch.Code(new String(new char[] {'D', 'E'}), (int) id));
                        case "collection" ->
                            session.find(Account.class, id).holders.size();
                        case "natural id" ->
                            session.bySimpleNaturalId(Account.class).load("DE" + id);
                        default ->
                            session.createQuery("from Memo where id = ?1", Memo.class)
                                    .setParameter(1, id)
                                    .setCacheable(true)
                                    .list();
                    }));
            assertThat(bank.keyspace.stats().usedMemory()).isGreaterThan(budget * 99L / 100);
            long full = liveBytes();
            bank.keyspace.caches().forEach(KeyspaceCache::clear);
            double ratio = (full - liveBytes()) / (double) budget;
            System.out.printf("Retained heap over the budget, %s: %.2f%n", kind, ratio);
            assertThat(ratio).isBetween(0.8, 1.15);
        }
    }

    /** H2 hands out the very strings that it stores, which a clear would not free. */
    public static class OwnString implements AttributeConverter<String, String> {
        @Override
        public String convertToDatabaseColumn(String text) {
            return text;
        }

        @Override
        public String convertToEntityAttribute(String text) {
            return text == null ? null : new String(text.toCharArray());
        }
    }

    private static long liveBytes() {
        System.gc();
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }
}
