package dev.keyspace.sample;

import java.math.BigDecimal;

/** A row of the catalogue. */
public record Product(long id, String name, String category, String description, BigDecimal price) {}
