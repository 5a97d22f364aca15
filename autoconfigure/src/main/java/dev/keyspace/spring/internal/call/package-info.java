/** What Spring's caller is doing: which annotation it has, its miss, and its transaction. */
@NullMarked
package dev.keyspace.spring.internal.call;

import org.jspecify.annotations.NullMarked;
