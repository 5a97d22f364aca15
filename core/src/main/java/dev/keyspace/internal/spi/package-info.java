/** What Keyspace's other modules need beyond the public API. It can change in any release. */
@NullMarked
package dev.keyspace.internal.spi;

import org.jspecify.annotations.NullMarked;
