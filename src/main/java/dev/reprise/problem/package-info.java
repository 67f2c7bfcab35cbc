/** Objectives and their certificates, as formulas over lanes. Internal; imports only {@code device}. */
@NullMarked
package dev.reprise.problem;

import org.jspecify.annotations.NullMarked;
