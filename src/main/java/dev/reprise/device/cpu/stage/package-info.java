/** The stages of a round that choose, move or sum values across rows, and need no vector kernel. */
@NullMarked
package dev.reprise.device.cpu.stage;

import org.jspecify.annotations.NullMarked;
