/** One file format a file, and what they all yield. Internal; imports the sources. */
@NullMarked
package dev.reprise.io.format;

import org.jspecify.annotations.NullMarked;
