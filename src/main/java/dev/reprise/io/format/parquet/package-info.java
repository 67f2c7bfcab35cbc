/** Parquet files, and folders of them. Internal; only {@code Parts} works without Parquet's library. */
@NullMarked
package dev.reprise.io.format.parquet;

import org.jspecify.annotations.NullMarked;
