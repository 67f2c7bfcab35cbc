/** The driver's workspace on the host: working sets, active-set methods, and Newton steps that finish a fit. Internal. */
@NullMarked
package dev.reprise.solve.host;

import org.jspecify.annotations.NullMarked;
