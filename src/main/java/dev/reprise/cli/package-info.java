/** The {@code reprise} command: options in, text and an exit code out. Internal. */
@NullMarked
package dev.reprise.cli;

import org.jspecify.annotations.NullMarked;
