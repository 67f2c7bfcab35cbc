/** Results as self-contained pages and plots, with no script in them. For the command; not part of the API. */
@NullMarked
package dev.reprise.report;

import org.jspecify.annotations.NullMarked;
