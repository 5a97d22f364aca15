/** Connects Keyspace to an application's cache interceptors and proxies. */
@NullMarked
package dev.keyspace.spring.internal.proxy;

import org.jspecify.annotations.NullMarked;
