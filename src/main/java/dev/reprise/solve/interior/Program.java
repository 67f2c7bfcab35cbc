package dev.reprise.solve.interior;

import dev.reprise.glm.Penalty;

/**
 * Minimise Σ weightsᵢ·max(τr, (τ − 1)r) + λ·penalty(x), where r = targets − matrix·x. With K outputs, target i·K + k and
 * unknown j·K + k belong to output k, and a column has the same prices and bounds for each.
 *
 * @param sizes each column's root mean square as the user gave it, to which its rounding is proportional
 * @param weights one for each of the matrix's rows; they sum to 1
 * @param penalty fold 0's
 */
record Program(
        Products data,
        double[] sizes,
        double[] weights,
        double[] targets,
        double quantile,
        Penalty penalty,
        double lambda) {
    int outputs() {
        return targets.length / weights.length;
    }

    int unknowns() {
        return data.matrix.columns() * outputs();
    }

    double price(int unknown) {
        return lambda * penalty.l1(0, unknown);
    }

    double ridge(int unknown) {
        return lambda * penalty.l2(0, unknown);
    }
}
