package dev.reprise.engine;

/** A task's answer: the point that met the tolerance, or else the one with the lowest objective; and the best lower bound. */
public record Outcome(double[] point, Ending ending, Work work, double objective, double bound) {}
