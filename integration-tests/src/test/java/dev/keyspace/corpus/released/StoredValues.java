package dev.keyspace.corpus.released;

import java.io.File;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;

/** The values in the fixtures. Those name the types below, so this class must not be moved or changed. */
final class StoredValues {
    enum Size {
        SMALL,
        LARGE
    }

    record Product(long id, String name, BigDecimal price, Size size, List<String> labels) {}

    static final Product TEA = new Product(7, "Grüner Tee", new BigDecimal("4.50"), Size.SMALL, List.of("green"));

    /** Each is stored under its index. Some need version 1 of the codec's format, and some version 2. */
    static final List<Object> ALL = List.of(
            "text",
            42L,
            new UUID(1, 2),
            Instant.ofEpochSecond(1_700_000_000, 5),
            Map.of(LocalDate.of(2024, 2, 29), Duration.ofMinutes(90)),
            Optional.of(Size.LARGE),
            TEA,
            new ArrayList<>(List.of(TEA, TEA)),
            new PageImpl<>(List.of(TEA), PageRequest.of(2, 1), 30),
            new File("a"),
            StandardCharsets.UTF_8,
            Collections.unmodifiableSortedSet(new TreeSet<>(Set.of(1, 2))));

    private StoredValues() {}
}
