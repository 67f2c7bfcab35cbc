package dev.reprise.problem;

import dev.reprise.device.Expr;

/** A point, and each lane's objective and certificate there. */
public record Evaluation(Point point, Expr objective, Expr certificate) {}
