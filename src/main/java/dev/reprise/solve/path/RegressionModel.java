package dev.reprise.solve.path;

import dev.reprise.glm.Family;
import dev.reprise.solve.Bounds;

/** What a regression minimises, but for its data and its λ. */
public record RegressionModel(
        Family family, double l1Ratio, double[] factors, Bounds bounds, boolean standardize, boolean intercept) {}
