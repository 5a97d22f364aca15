package dev.keyspace.sample;

import java.util.random.RandomGenerator;

/** The patterns of the demo: which product the n-th request asks for. */
enum Workload {
    /** A few products are very popular, and most are not. */
    ZIPF,
    /** Popular products, while a crawler reads the whole catalogue in order. */
    SCAN,
    /** Which products are popular changes every ten seconds. */
    MOVING;

    long product(long request, RandomGenerator random) {
        // A rank that is uniform in its logarithm follows Zipf's law.
        long rank = (long) Math.pow(Catalogue.PRODUCTS, random.nextDouble());
        long id = switch (this) {
            case ZIPF -> rank;
            case SCAN -> request % 2 == 0 ? rank : request / 2;
            case MOVING -> rank + request / (10L * Demo.REQUESTS_PER_SECOND) * 4_999;
        };
        return id % Catalogue.PRODUCTS + 1;
    }
}
