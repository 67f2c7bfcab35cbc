/** The ways from Java to NVRTC and cuBLAS, of CUDA 12 and of 13. */
@NullMarked
package dev.reprise.device.cuda.binding;

import org.jspecify.annotations.NullMarked;
