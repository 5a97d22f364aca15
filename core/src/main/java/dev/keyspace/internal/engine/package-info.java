/** Joins the mechanisms into caches under one budget. The root package is its facade. */
@NullMarked
package dev.keyspace.internal.engine;

import org.jspecify.annotations.NullMarked;
