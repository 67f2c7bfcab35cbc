/** The public API. Start from {@link dev.reprise.fit.Lasso} or {@link dev.reprise.fit.LeastSquares}. Every solve goes down through {@code Dispatcher}; nothing here reads a file or prints. */
@NullMarked
package dev.reprise.fit;

import org.jspecify.annotations.NullMarked;
