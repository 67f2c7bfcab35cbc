/** Many small problems, each on rows of its own: as lanes of one batch, or as windows that slide. */
@NullMarked
package dev.reprise.solve.many;

import org.jspecify.annotations.NullMarked;
