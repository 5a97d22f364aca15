package dev.keyspace.benchmarks.speed;

import dev.keyspace.benchmarks.replay.Zipf;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.springframework.cache.interceptor.SimpleKey;

/** The keys that cached methods have: one id, one string, or several arguments. All of one type have one size. */
public enum KeyType {
    LONG,
    STRING,
    SIMPLE_KEY;

    Object key(int number) {
        long id = 10_000_000L + number;
        return switch (this) {
            case LONG -> Long.valueOf(id);
            case STRING -> "product:" + id;
            case SIMPLE_KEY -> new SimpleKey(id, "en");
        };
    }

    /**
     * Zipf requests over shuffled ids. They are equal to the cached keys but not the same objects, as in an application.
     */
    Object[] requests(int length, int distinct) {
        Random random = new Random(1);
        List<Integer> byRank = IntStream.range(0, distinct).boxed().collect(Collectors.toCollection(ArrayList::new));
        Collections.shuffle(byRank, random);
        Zipf zipf = new Zipf(distinct, 0.99);
        Object[] made = new Object[distinct];
        Object[] requests = new Object[length];
        for (int i = 0; i < length; i++) {
            int rank = zipf.next(random);
            if (made[rank] == null) {
                made[rank] = key(byRank.get(rank));
            }
            requests[i] = made[rank];
        }
        return requests;
    }
}
