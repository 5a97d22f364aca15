/** A transaction's pending changes to the caches, and how they follow Spring's transactions. */
@NullMarked
package dev.keyspace.spring.internal.transaction;

import org.jspecify.annotations.NullMarked;
