/** All that other modules may import of this module's internals. It uses no other internal package of this module. */
@NullMarked
package dev.keyspace.spring.internal.spi;

import org.jspecify.annotations.NullMarked;
