package dev.keyspace.benchmarks.speed;

import java.io.Serializable;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** A value of 20 objects, or of 14 with two lines. */
record Order(long id, String customer, Instant placed, List<Line> lines) implements Serializable {
    record Line(String product, int quantity, BigDecimal price) implements Serializable {}

    static Order example(int number) {
        return example(number, 4);
    }

    static Order example(int number, int lineCount) {
        List<Line> lines = new ArrayList<>();
        for (int i = 0; i < lineCount; i++) {
            lines.add(new Line("product-" + (1_000 + i), i, BigDecimal.valueOf(1_999 + i, 2)));
        }
        return new Order(number, "customer-" + (10_000_000 + number), Instant.ofEpochSecond(1_000 + number), lines);
    }
}
