/** Warnings at a limited rate, and safe quoting of users' text. */
@NullMarked
package dev.keyspace.internal.log;

import org.jspecify.annotations.NullMarked;
