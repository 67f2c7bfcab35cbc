/** The interior-point method, for a loss that is made of two lines. Internal; works on the host's rows. */
@NullMarked
package dev.reprise.solve.interior;

import org.jspecify.annotations.NullMarked;
