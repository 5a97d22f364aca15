/** The key and message formats, as docs/formats.md gives them. */
@NullMarked
package dev.keyspace.redis.internal.format;

import org.jspecify.annotations.NullMarked;
