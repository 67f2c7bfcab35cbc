/** Factors on the host whose columns come and go. Internal. */
@NullMarked
package dev.reprise.device.cpu.factor;

import org.jspecify.annotations.NullMarked;
