/** Warnings that cannot flood or forge a log. */
@NullMarked
package dev.keyspace.internal.log;

import org.jspecify.annotations.NullMarked;
