/**
 * Files to data sets, and results to files. {@link dev.reprise.io.DataReader} and {@link dev.reprise.io.ResultWriter}
 * are public API. Imports {@code fit} and {@code matrix}.
 */
@NullMarked
package dev.reprise.io;

import org.jspecify.annotations.NullMarked;
