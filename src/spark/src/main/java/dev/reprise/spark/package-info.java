/**
 * Reprise on Apache Spark. Executors only multiply their cached rows; the driver runs the same solver as one machine
 * does. It may use {@code fit}, {@code io} and the layers below them.
 */
@NullMarked
package dev.reprise.spark;

import org.jspecify.annotations.NullMarked;
