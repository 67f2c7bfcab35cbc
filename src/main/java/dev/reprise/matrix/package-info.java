/** Matrices in host memory, and those that are read a tile at a time. Internal; imports no other package. */
@NullMarked
package dev.reprise.matrix;

import org.jspecify.annotations.NullMarked;
