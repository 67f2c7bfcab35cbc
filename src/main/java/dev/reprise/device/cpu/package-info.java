/** The pure-Java device. Work is cut by shape alone, so the bits of a result do not depend on the threads. Internal. */
@NullMarked
package dev.reprise.device.cpu;

import org.jspecify.annotations.NullMarked;
