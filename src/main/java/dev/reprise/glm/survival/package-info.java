/** Cox's partial likelihood: the order of the rows, and the loss as running sums along it. */
@NullMarked
package dev.reprise.glm.survival;

import org.jspecify.annotations.NullMarked;
