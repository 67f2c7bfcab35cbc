/** Storages: the forms in which a matrix lies in a file or in a caller's buffer. Internal; imports only {@code matrix}. */
@NullMarked
package dev.reprise.matrix.stored;

import org.jspecify.annotations.NullMarked;
