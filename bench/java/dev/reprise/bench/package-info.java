/** JMH benchmarks of the kernels. */
@NullMarked
package dev.reprise.bench;

import org.jspecify.annotations.NullMarked;
