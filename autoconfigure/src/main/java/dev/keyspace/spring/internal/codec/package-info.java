/** The default codec, on the optional Kryo library. */
@NullMarked
package dev.keyspace.spring.internal.codec;

import org.jspecify.annotations.NullMarked;
