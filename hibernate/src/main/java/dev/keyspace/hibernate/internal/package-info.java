/** Hibernate's cache interfaces on a keyspace. They can change in any release. */
@NullMarked
package dev.keyspace.hibernate.internal;

import org.jspecify.annotations.NullMarked;
