/** The configuration classes that applications may import or exclude by name. */
@NullMarked
package dev.keyspace.spring.autoconfigure;

import org.jspecify.annotations.NullMarked;
