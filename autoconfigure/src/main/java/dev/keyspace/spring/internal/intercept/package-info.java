/** What Spring does not tell a cache: which method is calling, how that call ends, and how to make it again. */
@NullMarked
package dev.keyspace.spring.internal.intercept;

import org.jspecify.annotations.NullMarked;
