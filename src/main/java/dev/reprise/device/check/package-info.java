/** The conformance suite: what every device must compute, judged by plain loops on the host. */
@NullMarked
package dev.reprise.device.check;

import org.jspecify.annotations.NullMarked;
