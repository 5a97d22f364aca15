/** jcstress tests of what a lock-free reader can see. */
@NullMarked
package dev.keyspace.benchmarks.stress;

import org.jspecify.annotations.NullMarked;
