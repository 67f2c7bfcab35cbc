/** What every solver shares: its settings, the context of one solve, and the costs that choose a route. Internal; names nothing in {@code fit}. */
@NullMarked
package dev.reprise.solve;

import org.jspecify.annotations.NullMarked;
