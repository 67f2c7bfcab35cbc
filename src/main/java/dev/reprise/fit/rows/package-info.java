/** Where a regression's rows come from: this machine's memory, or a cluster's. Not part of the API. */
@NullMarked
package dev.reprise.fit.rows;

import org.jspecify.annotations.NullMarked;
