/** Least squares, factors and preconditioners. Internal. */
@NullMarked
package dev.reprise.solve.linear;

import org.jspecify.annotations.NullMarked;
