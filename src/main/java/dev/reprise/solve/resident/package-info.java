/** The driver's workspace on a device, where a method and its restart scheme run in lanes. Internal. */
@NullMarked
package dev.reprise.solve.resident;

import org.jspecify.annotations.NullMarked;
