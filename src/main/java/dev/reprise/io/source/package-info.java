/** Bytes, text and numbers, on their way from a file or to one. Internal; knows no format. */
@NullMarked
package dev.reprise.io.source;

import org.jspecify.annotations.NullMarked;
