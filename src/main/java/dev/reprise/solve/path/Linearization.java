package dev.reprise.solve.path;

/** A point with the loss and its gradient there, from a pass over the whole data. */
record Linearization(double[] point, double[] gradient, double loss) {}
