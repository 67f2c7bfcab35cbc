package dev.reprise.glm;

import dev.reprise.matrix.Vectors;

/** How a regression's unknowns x stand to its coefficients, β = units∘x, and what they cost. Each table has a row for every fold. */
public record Coordinates(double[][] centres, double[][] units, Penalty penalty) {
    public int count() {
        return units[0].length;
    }

    /** Some unknowns of one fold, which becomes fold 0. */
    public Coordinates select(int[] chosen, int fold) {
        return new Coordinates(FoldTables.ofFold(centres, fold), FoldTables.ofFold(units, fold), penalty.ofFold(fold))
                .select(chosen);
    }

    public Coordinates select(int[] chosen) {
        return new Coordinates(
                Vectors.pickEach(centres, chosen), Vectors.pickEach(units, chosen), penalty.select(chosen));
    }

    /** The same problems in the unknowns xⱼ/scalesⱼ. */
    public Coordinates rescaled(double[] scales) {
        return new Coordinates(centres, FoldTables.scaled(units, scales, 1), penalty.rescaled(scales));
    }
}
