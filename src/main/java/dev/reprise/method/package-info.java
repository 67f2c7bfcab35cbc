/** One method a file. A method records one step for all lanes; it never loops, stops or knows its device. Internal. */
@NullMarked
package dev.reprise.method;

import org.jspecify.annotations.NullMarked;
