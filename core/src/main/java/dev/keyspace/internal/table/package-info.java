/** The hash table whose nodes are the entries, and random sampling from it. */
@NullMarked
package dev.keyspace.internal.table;

import org.jspecify.annotations.NullMarked;
