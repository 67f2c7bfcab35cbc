/** The problems that are not smooth: sparse recovery, max-affine, total variation, and objectives in Java. Internal. */
@NullMarked
package dev.reprise.solve.composite;

import org.jspecify.annotations.NullMarked;
