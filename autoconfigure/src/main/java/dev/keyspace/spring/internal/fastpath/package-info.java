/** Answers simple hits without Spring's interceptor. Everything works without this package, only more slowly. */
@NullMarked
package dev.keyspace.spring.internal.fastpath;

import org.jspecify.annotations.NullMarked;
