/** Coordinate descent on a working set's own columns, with Anderson's extrapolation. */
@NullMarked
package dev.reprise.solve.descent;

import org.jspecify.annotations.NullMarked;
