/** Turns the cells of a table into columns of numbers. Internal; imports the formats and the sources. */
@NullMarked
package dev.reprise.io.table;

import org.jspecify.annotations.NullMarked;
