/** What predictors predict, and how good that is. */
@NullMarked
package dev.reprise.score;

import org.jspecify.annotations.NullMarked;
