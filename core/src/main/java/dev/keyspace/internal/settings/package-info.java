/** What the public settings classes are made of. */
@NullMarked
package dev.keyspace.internal.settings;

import org.jspecify.annotations.NullMarked;
