package dev.keyspace.corpus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableSet;
import dev.keyspace.Codec;
import dev.keyspace.Keyspace;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.codec.KryoCodec;
import java.util.List;
import java.util.Properties;
import java.util.stream.Stream;
import kotlin.Pair;
import kotlin.Unit;
import kotlin.collections.CollectionsKt;
import org.hibernate.Hibernate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.security.core.authority.SimpleGrantedAuthority;

/** Each value of the corpus comes back equal or is refused at the write. */
class CopyTest {
    private static final AllowedClasses ALLOWED =
            new AllowedClasses(List.of("dev.keyspace.corpus", "com.google.protobuf"), CopyTest.class.getClassLoader());
    private static final AllowedClasses LIBRARIES = new AllowedClasses(
            List.of(
                    "com.google.gson",
                    "com.nimbusds",
                    "com.samskivert.mustache",
                    "io.vavr",
                    "okhttp3",
                    "org.apache.avro",
                    "org.bson",
                    "org.eclipse.collections",
                    "org.joda.time",
                    "org.jooq",
                    "org.jsoup",
                    "org.locationtech.jts",
                    "software.amazon.awssdk"),
            CopyTest.class.getClassLoader());

    static final Codec WRITER = new KryoCodec(ALLOWED);
    static final Codec READER = new KryoCodec(ALLOWED);

    @ParameterizedTest
    @MethodSource("dev.keyspace.corpus.Sample#builtIn")
    void comesBackEqualOrIsRefusedWithAdvice(Sample sample) {
        check(sample, WRITER, READER);
    }

    @ParameterizedTest
    @MethodSource("dev.keyspace.corpus.Sample#needingPackages")
    void comesBackEqualOrIsRefusedOnceItsLibraryIsAllowed(Sample sample) {
        check(sample, new KryoCodec(LIBRARIES), new KryoCodec(LIBRARIES));
    }

    private static void check(Sample sample, Codec writer, Codec reader) {
        Object value = sample.make().apply(7);
        long statements = DatabaseSamples.statements();
        if (sample.view() == null) {
            assertThatThrownBy(() -> writer.encode(value))
                    .isInstanceOf(IllegalArgumentException.class)
                    .hasMessageContaining(value instanceof Properties ? "defaults" : "Cache a record");
        } else {
            Object copy = reader.decode(writer.encode(value));
            assertThat(copy).isNotSameAs(value);
            assertThat(sample.view().apply(copy)).isEqualTo(sample.view().apply(value));
        }
        assertThat(DatabaseSamples.statements()).isEqualTo(statements);
    }

    @Test
    void anEntityOfAnOpenSessionIsSizedAndCopiedWithoutSql() {
        long statements = DatabaseSamples.read(session -> {
            List<Object> entities =
                    List.of(session.find(DatabaseSamples.Pet.class, 0), session.find(DatabaseSamples.Owner.class, 5));
            long before = DatabaseSamples.statements();
            try (Keyspace keyspace = Keyspace.builder().build()) {
                keyspace.cache("entities").put(1, entities);
                assertThat(keyspace.stats().usedMemory()).isLessThan(2_000);
            }
            List<?> copy = (List<?>) READER.decode(WRITER.encode(entities));
            assertThat(Hibernate.isInitialized(((DatabaseSamples.Owner) copy.get(1)).pets))
                    .isFalse();
            return DatabaseSamples.statements() - before;
        });
        assertThat(statements).isZero();
    }

    static Stream<Object> keys() {
        return Stream.of(
                PageRequest.of(1, 20),
                PageRequest.of(1, 20, Sort.by(Sort.Order.desc("name").ignoreCase())),
                Pageable.unpaged(),
                Sort.unsorted(),
                new SimpleKey("smith", PageRequest.of(0, 5)),
                new SimpleGrantedAuthority("ROLE_ADMIN"),
                ImmutableSet.of(1, 2),
                CollectionsKt.emptyList(),
                new Pair<>("a", Unit.INSTANCE));
    }

    @ParameterizedTest
    @MethodSource("keys")
    void isAKeyOfASharedCache(Object key) {
        KeyFormat format = new KeyFormat(ALLOWED);
        KeyFormat.Name name = format.encode(key);
        assertThat(name.unique()).isTrue();
        assertThat(format.decode(name.text())).isEqualTo(key);
    }
}
