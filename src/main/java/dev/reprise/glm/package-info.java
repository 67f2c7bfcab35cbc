/** One family a file, one penalty a file, and the rows that they are summed over. Internal; imports {@code problem} and {@code device}. */
@NullMarked
package dev.reprise.glm;

import org.jspecify.annotations.NullMarked;
