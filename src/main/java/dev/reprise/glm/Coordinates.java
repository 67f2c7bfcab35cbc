package dev.reprise.glm;

import dev.reprise.matrix.Vectors;

/** How a regression's unknowns x stand to its coefficients, β = units∘x, and what they cost. Each table has a row for every fold, and the penalty has those rows for each l1 ratio in turn. */
public record Coordinates(double[][] centres, double[][] units, Penalty penalty) {
    public int count() {
        return units[0].length;
    }

    /** A response's row of the penalty. */
    public int tariff(Response response) {
        return response.mix() * units.length + response.fold();
    }

    /** Some unknowns of one response, whose row becomes row 0. */
    public Coordinates select(int[] chosen, Response response) {
        int fold = response.fold();
        return new Coordinates(
                        FoldTables.ofFold(centres, fold),
                        FoldTables.ofFold(units, fold),
                        penalty.ofFold(tariff(response)))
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
