/** The stages of lanes that each have a small matrix of their own. */
@NullMarked
package dev.reprise.device.cpu.small;

import org.jspecify.annotations.NullMarked;
