/** Keyspace's own annotations: finding and checking them, and the advice that carries them out. */
@NullMarked
package dev.keyspace.spring.internal.annotation;

import org.jspecify.annotations.NullMarked;
