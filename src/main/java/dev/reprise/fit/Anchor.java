package dev.reprise.fit;

/** A point with the loss and its gradient there, from a pass over the whole data. */
record Anchor(double[] point, double[] gradient, double loss) {}
