/** The one loop that takes a regression down its penalties, on any device. Internal. */
@NullMarked
package dev.reprise.solve.driver;

import org.jspecify.annotations.NullMarked;
