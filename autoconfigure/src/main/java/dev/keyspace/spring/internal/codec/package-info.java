/**
 * The default codec, on the optional Kryo library. Its format is in docs/formats.md.
 *
 * <p>The candidates were tried with default settings on Java 17 and 25, without JVM flags. Kryo 5.7.1 keeps types, and only its field
 * serializer prints Java 25's Unsafe warning. Apache Fory 1.6.0 prints that from its platform layer. Jackson Smile 2.19 with default typing
 * fails on classes without a creator, and changes {@code List.of} results and Long map keys. Java serialization needs Serializable.
 *
 * <p>So Kryo supplies the streams, references and JDK value types, and Keyspace reads fields by reflection. Java serialization is used for
 * single objects whose class has a serial form of its own.
 */
@NullMarked
package dev.keyspace.spring.internal.codec;

import org.jspecify.annotations.NullMarked;
