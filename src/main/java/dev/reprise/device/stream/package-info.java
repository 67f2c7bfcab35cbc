/** Takes a matrix that is too large to be loaded through any device, a tile at a time. Internal; it names no back end. */
@NullMarked
package dev.reprise.device.stream;

import org.jspecify.annotations.NullMarked;
