package dev.keyspace.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.TableAudit;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Checks the byte accounting and the structure of an engine that no thread is changing. */
public final class EngineAudit {
    private EngineAudit() {}

    /** Whether no failed change is waiting for its recount. */
    public static boolean isAtRest(Engine engine) {
        return !engine.mutations().needsRepair();
    }

    public static void audit(Engine engine) {
        Set<CommonGroup> groups = CommonGroup.closure(engine.stores().stream()
                .flatMap(store -> store.table().first(Integer.MAX_VALUE).stream())
                .flatMap(entry -> WideEntry.commonHoldOf(entry) instanceof CommonObjectSampler.Held held
                        ? held.groups().stream()
                        : Stream.empty())
                .toList());
        assertThat(engine.commonObjects().isEmpty() || !groups.isEmpty())
                .as("groups end with their holders")
                .isTrue();
        long bytes = 0;
        long count = 0;
        long expiring = 0;
        for (Store store : engine.stores()) {
            List<Entry> entries = TableAudit.audit(store.table());
            long own = entries.stream().mapToLong(entry -> entry.size()).sum()
                    + groups.stream()
                            .filter(group -> group.owner() == store)
                            .mapToLong(CommonGroup::bytes)
                            .sum();
            assertThat(store.usedMemory()).as("bytes of " + store.name()).isEqualTo(own);
            MemoryAccount.Caps caps = store.account().caps();
            if (caps != null) {
                assertThat(caps.bytes().used())
                        .isEqualTo(own)
                        .isLessThanOrEqualTo(caps.bytes().limit());
                assertThat(caps.entries().used())
                        .isEqualTo(entries.size())
                        .isLessThanOrEqualTo(caps.entries().limit());
                assertThat(caps.samplers().all().size()).isEqualTo(entries.size());
            }
            bytes += own;
            count += entries.size();
            expiring += entries.stream()
                    .filter(entry -> entry.deadline() != Clock.NEVER)
                    .count();
        }
        assertThat(engine.tags().isEmpty())
                .as("tags end with their entries")
                .isEqualTo(engine.stores().stream()
                        .flatMap(store -> store.table().first(Integer.MAX_VALUE).stream())
                        .allMatch(entry -> WideEntry.tagsOf(entry) == null));
        assertThat(engine.budget().used()).as("bytes of all caches").isEqualTo(bytes);
        assertThat(engine.samplers().all().size()).isEqualTo(count);
        assertThat(engine.samplers().expiring().size()).isEqualTo(expiring);
    }
}
