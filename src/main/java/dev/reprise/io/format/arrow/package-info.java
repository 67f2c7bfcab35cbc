/** Arrow IPC files and streams, which Feather files are too. Internal. */
@NullMarked
package dev.reprise.io.format.arrow;

import org.jspecify.annotations.NullMarked;
