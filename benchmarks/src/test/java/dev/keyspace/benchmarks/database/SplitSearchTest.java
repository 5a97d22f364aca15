package dev.keyspace.benchmarks.database;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.benchmarks.database.Query.Call;
import dev.keyspace.benchmarks.database.Recording.Result;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SplitSearchTest {
    private static final long BUDGET = 1_000;

    private final Map<Call, Result> results = new HashMap<>();
    private final List<Call> calls = new ArrayList<>();

    @Test
    void findsACacheThatOnlyPaysOffOnceItIsLarge() {
        addCall(Query.PRODUCT, 400, 1);
        addCall(Query.BEST_SELLERS, 800, 10);

        assertThat(best()).containsEntry(Query.PRODUCT, 0L).containsEntry(Query.BEST_SELLERS, 800L);
    }

    @Test
    void prefersTwoCachesThatTogetherSaveMoreThanTheSlowest() {
        addCall(Query.PRODUCT, 400, 6);
        addCall(Query.REVIEWS, 600, 6);
        addCall(Query.BEST_SELLERS, 700, 10);

        assertThat(best())
                .containsEntry(Query.PRODUCT, 400L)
                .containsEntry(Query.REVIEWS, 600L)
                .containsEntry(Query.BEST_SELLERS, 0L);
    }

    private void addCall(Query query, int bytes, long nanos) {
        Call call = new Call(query, 1);
        results.put(call, new Result("value", bytes, nanos));
        calls.add(call);
    }

    private Map<Query, Long> best() {
        return new SplitSearch(new Recording(results), calls, calls).best(BUDGET);
    }
}
