/** The losses of one row. */
@NullMarked
package dev.reprise.glm.family;

import org.jspecify.annotations.NullMarked;
