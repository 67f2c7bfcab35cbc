package dev.reprise.solve.path;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.glm.Family;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * What a regression minimises, but for its data and its λ.
 *
 * @param l1Ratios each gives every target a path of its own; a pure ridge stands alone
 * @param outputs how many of the targets are fitted together
 * @param joint whether a column's coefficients for all the outputs form a group
 * @param groups each column's group, or nothing
 * @param keepsFolds whether the folds' fits are wanted, and not just their losses
 */
public record RegressionModel(
        Family family,
        double[] l1Ratios,
        double[] factors,
        Bounds bounds,
        boolean standardize,
        boolean intercept,
        int outputs,
        boolean joint,
        int[] groups,
        boolean keepsFolds) {
    static RegressionModel ridge(Bounds bounds, boolean intercept) {
        return new RegressionModel(
                new Gaussian(),
                new double[] {0},
                new double[] {1},
                bounds,
                false,
                intercept,
                1,
                false,
                new int[0],
                false);
    }

    /** Models that differ only in their ratios, with neighbours joined so that they share a batch. A pure ridge has other routes and scales. */
    static List<RegressionModel> batched(List<RegressionModel> models) {
        List<RegressionModel> batches = new ArrayList<>();
        for (RegressionModel model : models) {
            boolean joins = !model.isRidge()
                    && !batches.isEmpty()
                    && !batches.get(batches.size() - 1).isRidge();
            batches.add(joins ? batches.remove(batches.size() - 1).also(model.l1Ratios) : model);
        }
        return batches;
    }

    private RegressionModel also(double[] ratios) {
        return new RegressionModel(
                family,
                DoubleStream.concat(Arrays.stream(l1Ratios), Arrays.stream(ratios))
                        .toArray(),
                factors,
                bounds,
                standardize,
                intercept,
                outputs,
                joint,
                groups,
                keepsFolds);
    }

    /** The same model on some sorted columns, among which no group is split. It keeps every fold's fits. */
    RegressionModel select(int[] columns) {
        Map<Integer, Integer> numbers = new HashMap<>();
        int[] own = groups.length == 0
                ? groups
                : Arrays.stream(columns)
                        .map(j -> numbers.computeIfAbsent(groups[j], unused -> numbers.size()))
                        .toArray();
        return new RegressionModel(
                family,
                l1Ratios,
                Bounds.select(factors, columns),
                bounds.select(columns),
                standardize,
                intercept,
                outputs,
                joint,
                own,
                true);
    }

    boolean takesNewtonSteps() {
        return !family.quadratic() || outputs > 1;
    }

    boolean isRidge() {
        return l1Ratios[0] == 0;
    }

    boolean grouped() {
        return !isRidge()
                && (joint && outputs > 1 || Arrays.stream(groups).distinct().count() < groups.length);
    }

    /** Each unknown's penalty factor, an intercept's aside. */
    double[] factors(int columns) {
        return Vectors.stretched(Bounds.forEach(factors, columns, "penalty factors"), outputs);
    }

    Region.Box box(int columns, Labels labels) {
        Region.Box box = bounds.box(columns, labels.with(labels.targets(), 1));
        return new Region.Box(Vectors.stretched(box.lower(), outputs), Vectors.stretched(box.upper(), outputs));
    }

    /** The group of each of so many unknowns. An intercept is alone in its own. */
    int[] groupOf(int columns, int unknowns) {
        return IntStream.range(0, unknowns)
                .map(j -> j >= columns * outputs
                        ? j
                        : (groups.length == 0 ? j / outputs : groups[j / outputs]) * outputs
                                + (joint ? 0 : j % outputs))
                .toArray();
    }

    /** For each unknown, the root of how many columns its group has. */
    double[] groupWeights(int columns, int unknowns) {
        int[] sizes = new int[columns];
        Arrays.stream(groups).forEach(group -> sizes[group]++);
        return Vectors.of(unknowns, j -> j < groups.length * outputs ? Math.sqrt(sizes[groups[j / outputs]]) : 1);
    }

    /** The groups must be numbered from 0. */
    void checkGroups(int columns, Labels labels) {
        Refusal.require(
                groups.length == 0 || groups.length == columns,
                "Regression.groups() gives " + groups.length + " labels for " + columns
                        + " columns, indicators included; give one for each");
        if (!grouped()) {
            return;
        }
        Refusal.require(
                !bounds.any() || family.piecewiseLinear().isEmpty(),
                "a quantile's bounds cannot be combined with Regression.groups() or Regression.joint()");
        double[] each = Bounds.forEach(factors, columns, "penalty factors");
        Map<Integer, Integer> firsts = new HashMap<>();
        for (int j = 0; j < groups.length; j++) {
            int first = requireNonNullElse(firsts.putIfAbsent(groups[j], j), j);
            if (each[first] != each[j]) {
                throw new Refusal(labels.describe(first) + " and " + labels.describe(j)
                        + " share a group, which has one penalty, but their penalty factors differ");
            }
        }
    }
}
