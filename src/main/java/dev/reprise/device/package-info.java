/**
 * What a back end must do, and the formulas that tell it what to run. A round is recorded once, as {@link
 * dev.reprise.device.Steps}, and then run many times. Internal; imports only {@code matrix}.
 */
@NullMarked
package dev.reprise.device;

import org.jspecify.annotations.NullMarked;
