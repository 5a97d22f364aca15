/** The Actuator endpoint. */
@NullMarked
package dev.keyspace.spring.internal.endpoint;

import org.jspecify.annotations.NullMarked;
