/** The round loop: lanes, orders, limits and progress. Internal; knows no particular method, scheme or device. */
@NullMarked
package dev.reprise.engine;

import org.jspecify.annotations.NullMarked;
