/** The CPU's sweeps over absorbed factors. */
@NullMarked
package dev.reprise.device.cpu.levels;

import org.jspecify.annotations.NullMarked;
