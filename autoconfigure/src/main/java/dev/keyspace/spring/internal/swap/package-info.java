/** Takes expiry over from the provider that Keyspace replaces. Only the class that reads a library refers to it. */
@NullMarked
package dev.keyspace.spring.internal.swap;

import org.jspecify.annotations.NullMarked;
