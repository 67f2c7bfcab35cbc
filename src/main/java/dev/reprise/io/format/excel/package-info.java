/** Excel's {@code .xlsx} workbooks, which are zip archives of XML parts. Internal. */
@NullMarked
package dev.reprise.io.format.excel;

import org.jspecify.annotations.NullMarked;
