/** Regressions whose factors are absorbed, and standard errors. An intercept is a factor of one level, so both are one solver. */
@NullMarked
package dev.reprise.solve.effects;

import org.jspecify.annotations.NullMarked;
