/** Fourier transforms along one axis of an image. */
@NullMarked
package dev.reprise.device.cpu.fourier;

import org.jspecify.annotations.NullMarked;
