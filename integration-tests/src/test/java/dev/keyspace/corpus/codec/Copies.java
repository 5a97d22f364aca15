package dev.keyspace.corpus.codec;

import dev.keyspace.Codec;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.codec.KryoCodec;
import java.util.List;
import java.util.stream.Stream;

/** The default codec, as an application in this package has it. */
final class Copies {
    static final Codec CODEC = allowing();

    private Copies() {}

    static Codec allowing(String... more) {
        List<String> packages =
                Stream.concat(Stream.of("dev.keyspace.corpus"), Stream.of(more)).toList();
        return new KryoCodec(new AllowedClasses(packages, Copies.class.getClassLoader()));
    }

    @SuppressWarnings("unchecked")
    static <T> T copy(T value) {
        return (T) CODEC.decode(CODEC.encode(value));
    }
}
