/** Products and Gram matrices of genotypes, at two bits a call. */
@NullMarked
package dev.reprise.device.cpu.calls;

import org.jspecify.annotations.NullMarked;
