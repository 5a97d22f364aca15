package dev.keyspace.benchmarks.database;

import static java.util.Collections.nCopies;

import dev.keyspace.benchmarks.replay.Zipf;
import java.util.List;
import java.util.function.BiFunction;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** The shop's cached methods, each with its share of the traffic. The numbers of keys follow shop.sql. */
enum Query {
    PRODUCT("product", 55, 20_000, Shop::product),
    REVIEWS("reviews", 15, 20_000, Shop::reviews),
    CATEGORY_PAGE("categoryPage", 15, 1_000, Shop::categoryPage),
    ALSO_BOUGHT("alsoBought", 8, 20_000, Shop::alsoBought),
    ORDER_HISTORY("orderHistory", 5, 20_000, Shop::orderHistory),
    BEST_SELLERS("bestSellers", 2, 200, Shop::bestSellers);

    static final List<Query> ALL = List.of(values());
    private static final double ZIPF_EXPONENT = 0.9;

    private final String cache;
    private final int percent;
    private final int keys;

    @SuppressWarnings("ImmutableEnumChecker") // A method reference has no state.
    private final BiFunction<Shop, Call, Object> method;

    Query(String cache, int percent, int keys, BiFunction<Shop, Call, Object> method) {
        this.cache = cache;
        this.percent = percent;
        this.keys = keys;
        this.method = method;
    }

    /** One call of a method. It is also the cache key, so that all methods can share one Caffeine cache. */
    record Call(Query query, int id) {
        Object invoke(Shop shop) {
            return query.method.apply(shop, this);
        }
    }

    String cache() {
        return cache;
    }

    /** Draws independent calls, in which low ids are the popular ones. */
    static List<Call> traffic(int calls, RandomGenerator random) {
        record Source(Query query, Zipf ids) {}
        List<Source> sources = ALL.stream()
                .flatMap(query ->
                        nCopies(query.percent, new Source(query, new Zipf(query.keys, ZIPF_EXPONENT))).stream())
                .toList();
        return Stream.generate(() -> sources.get(random.nextInt(sources.size())))
                .limit(calls)
                .map(source -> new Call(source.query(), 1 + source.ids().next(random)))
                .toList();
    }
}
