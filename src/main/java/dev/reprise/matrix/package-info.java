/** Dense and sparse matrices in host memory. Internal; imports no other package. */
@NullMarked
package dev.reprise.matrix;

import org.jspecify.annotations.NullMarked;
