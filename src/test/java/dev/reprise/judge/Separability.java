package dev.reprise.judge;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Decides exactly whether unpenalised unknowns have a direction that helps some rows and harms none. */
final class Separability {
    private final Scenario scenario;
    private final int outputs;

    /** The columns that cost nothing, and then the intercept's. */
    private final int[] free;

    private final Objective objective;
    private final List<double[]> gains = new ArrayList<>();

    Separability(Scenario scenario, double lambda, int outputs) {
        this.scenario = scenario;
        this.outputs = outputs;
        objective = new Objective(scenario, lambda, Double.NaN);
        free = IntStream.rangeClosed(0, scenario.columns())
                .filter(j -> objective.l1[j] + objective.l2[j] == 0
                        && Double.isInfinite(objective.upper[j] - objective.lower[j]))
                .toArray();
    }

    /** A row must not lose by a move of its predictors with these signs. */
    void require(int row, IntToDoubleFunction sign) {
        if (scenario.weights == null || scenario.weights[row] > 0) {
            gains.add(Objective.vector(
                    free.length * outputs,
                    u -> sign.applyAsDouble(u % outputs)
                            * (free[u / outputs] == scenario.columns() ? 1 : scenario.rows[row][free[u / outputs]])));
        }
    }

    /**
     * By Stiemke's theorem there is none just if weights of at least 1 make the rows' gains cancel, but for what bounds can take up.
     */
    boolean holds() {
        int all = free.length * outputs;
        // A direction on some of the unknowns is one on all, and a small program is far quicker.
        for (int some = Math.max(8, 2 * gains.size()); some < all; some *= 2) {
            if (holdsOnFirst(some)) {
                return true;
            }
        }
        return all > 0 && holdsOnFirst(all);
    }

    private boolean holdsOnFirst(int unknowns) {
        int rows = gains.size();
        double[][] equations = IntStream.range(0, unknowns)
                .mapToObj(u -> {
                    int j = free[u / outputs];
                    double slack =
                            Double.isFinite(objective.lower[j]) ? 1 : Double.isFinite(objective.upper[j]) ? -1 : 0;
                    return Objective.vector(
                            rows + unknowns, k -> k < rows ? gains.get(k)[u] : k == rows + u ? slack : 0);
                })
                .toArray(double[][]::new);
        return !LinearProgram.cancels(equations, rows);
    }
}
