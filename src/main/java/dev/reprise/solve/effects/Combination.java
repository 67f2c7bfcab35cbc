package dev.reprise.solve.effects;

/** Some of the columns, and one of the targets unless that is −1, less the effects of all the factors but the first. */
record Combination(double[] columns, int target, double[] effects) {}
