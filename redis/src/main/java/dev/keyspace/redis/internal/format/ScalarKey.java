package dev.keyspace.redis.internal.format;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Currency;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A type of key that is written as its text. Tags are part of the format, and never change. */
record ScalarKey(String tag, Class<?> type, Function<Object, String> print, Function<String, Object> parse) {
    private static final List<ScalarKey> ALL = List.of(
            of("s", String.class, text -> text),
            of("l", Long.class, Long::valueOf),
            of("i", Integer.class, Integer::valueOf),
            of("short", Short.class, Short::valueOf),
            of("byte", Byte.class, Byte::valueOf),
            of("bool", Boolean.class, Boolean::valueOf),
            of("char", Character.class, text -> text.charAt(0)),
            // The decimal text of a floating-point number differs between Java versions.
            new ScalarKey("double", Double.class, number -> Double.toHexString((Double) number), Double::valueOf),
            new ScalarKey("float", Float.class, number -> Float.toHexString((Float) number), Float::valueOf),
            of("bigint", BigInteger.class, BigInteger::new),
            of("decimal", BigDecimal.class, BigDecimal::new),
            of("uuid", UUID.class, UUID::fromString),
            of("uri", URI.class, URI::create),
            of("currency", Currency.class, Currency::getInstance),
            new ScalarKey("locale", Locale.class, locale -> ((Locale) locale).toLanguageTag(), Locale::forLanguageTag),
            new ScalarKey(
                    "utildate",
                    Date.class,
                    date -> ((Date) date).toInstant().toString(),
                    text -> Date.from(Instant.parse(text))),
            of("instant", Instant.class, Instant::parse),
            of("date", LocalDate.class, LocalDate::parse),
            of("time", LocalTime.class, LocalTime::parse),
            of("datetime", LocalDateTime.class, LocalDateTime::parse),
            of("offsetdatetime", OffsetDateTime.class, OffsetDateTime::parse),
            of("zoneddatetime", ZonedDateTime.class, ZonedDateTime::parse),
            of("year", Year.class, text -> Year.of(Integer.parseInt(text))),
            of("yearmonth", YearMonth.class, YearMonth::parse),
            of("duration", Duration.class, Duration::parse),
            of("period", Period.class, Period::parse),
            of("offset", ZoneOffset.class, ZoneOffset::of),
            of("zone", ZoneId.of("Europe/Paris").getClass(), ZoneId::of));

    static final Map<Class<?>, ScalarKey> BY_TYPE =
            ALL.stream().collect(Collectors.toUnmodifiableMap(ScalarKey::type, scalar -> scalar));
    static final Map<String, ScalarKey> BY_TAG =
            ALL.stream().collect(Collectors.toUnmodifiableMap(ScalarKey::tag, scalar -> scalar));

    private static ScalarKey of(String tag, Class<?> type, Function<String, Object> parse) {
        return new ScalarKey(tag, type, Object::toString, parse);
    }
}
