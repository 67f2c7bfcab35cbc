/** NVIDIA GPUs, through JCuda. A round is one graph launch; the kernels are in {@code kernels/}. */
@NullMarked
package dev.reprise.device.cuda;

import org.jspecify.annotations.NullMarked;
