/** One restart scheme a file: scalars in, orders out. Internal; imports no other package. */
@NullMarked
package dev.reprise.restart;

import org.jspecify.annotations.NullMarked;
