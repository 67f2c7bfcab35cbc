/** Regressions: penalties, folds, working sets and the active-set methods. Internal; asks no family, penalty or device for its name. */
@NullMarked
package dev.reprise.solve.path;

import org.jspecify.annotations.NullMarked;
