/** Regressions: their problems, their routes and their answers. Internal. */
@NullMarked
package dev.reprise.solve.path;

import org.jspecify.annotations.NullMarked;
