package dev.reprise.solve.host;

import dev.reprise.glm.Coordinates;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.RowLoss;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** The unknowns that have no penalty: what they add to a duality gap, and whether they are unique. */
final class FreeUnknowns {
    private final Context context;
    private final RegressionProblems problems;
    private final Coordinates coordinates;
    private final RowLoss loss;
    private final Shape data;
    private final TrainingSet training;
    private final Labels labels;
    private final boolean quadratic;

    /** The last of each fold. */
    private final Map<Integer, Hessian> onFree = new HashMap<>();

    FreeUnknowns(Context context, RegressionProblems problems, RowLoss loss, TrainingSet training, Labels labels) {
        this.context = context;
        this.problems = problems;
        this.loss = loss;
        this.training = training;
        this.labels = labels;
        data = training.shape(loss.rows().speeds(context.device()));
        coordinates = problems.coordinates();
        quadratic = !loss.curvatureVaries();
    }

    /** A bound on an unknown's column, in the mean square. */
    double norm(int fold, int j) {
        return j >= training.shifts.length
                ? 1
                : coordinates.units()[fold][j]
                        * Math.hypot(
                                training.columns.get(fold).means()[j]
                                        - coordinates.centres()[fold][j],
                                training.columns.get(fold).deviation(j));
    }

    /**
     * What free unknowns add to the others' gap, over the null objective. A Newton step on them alone would make the residual
     * a dual point, and would move it by δ, and so no other unknown's gradient by more than δ times its column.
     */
    double excess(Iterate iterate, double[] gradient) {
        int fold = problems.response(iterate.problem()).fold();
        double scale = problems.response(iterate.problem()).nullObjective();
        double lambda = problems.lambdas()[iterate.problem()];
        int[] free = problems.freeUnknowns(iterate.problem());
        if (!context.routes().factors(context.device(), data, free.length)) {
            return Double.POSITIVE_INFINITY;
        }
        Hessian hessian = onFree.get(fold);
        if (hessian == null || !hessian.serves(iterate.problem()) || !Arrays.equals(hessian.set, free)) {
            hessian = new Hessian(context, problems, loss, training, iterate, free);
            onFree.put(fold, hessian);
        }
        double[] x = iterate.point();
        double[] slopes = Vectors.of(
                free.length,
                k -> coordinates.penalty().descent(fold, free[k], 0, x[free[k]], gradient[free[k]]) > 0
                        ? gradient[free[k]]
                        : 0);
        FetchedFactor factor = hessian.factor();
        int[] dependent = Arrays.stream(factor.order()).skip(factor.rank()).toArray();
        noteDependent(iterate, free, factor);
        double delta = Math.sqrt(Vectors.squaredNorm(factor.whiten(slopes)))
                + Math.sqrt(Vectors.squaredNorm(Vectors.pick(slopes, dependent))) / factor.smallestPivot();
        double excess = (quadratic ? delta * delta / 2 : delta * Math.sqrt(scale))
                + lambda * coordinates.penalty().value(fold, Vectors.scatter(Vectors.pick(x, free), free, x.length));
        double shrunk = 0;
        double bent = 0;
        double[] norms = coordinates.penalty().magnitudes(Vectors.of(x.length, j -> norm(fold, j)));
        for (int j = 0; j < x.length; j++) {
            double moved = Arrays.binarySearch(free, j) >= 0 ? 0 : delta * norms[j];
            if (moved > 0 && lambda * coordinates.penalty().l2(fold, j) > 0) {
                bent += moved * moved / (2 * lambda * coordinates.penalty().l2(fold, j));
            } else if (moved > 0 && lambda * coordinates.penalty().l1(fold, j) > 0) {
                shrunk =
                        Math.max(shrunk, moved / (lambda * coordinates.penalty().l1(fold, j)));
            } else if (moved > 0) {
                excess += moved
                        * (coordinates.penalty().upper(fold, j)
                                - coordinates.penalty().lower(fold, j));
            }
        }
        excess += shrunk * (2 * lambda * coordinates.penalty().value(fold, x) + shrunk * iterate.objective());
        return scale == 0 ? 0 : (excess + bent) / scale + 2 * Math.sqrt(iterate.certificate() * bent / scale);
    }

    void noteDependent(Iterate iterate, int[] free, FetchedFactor factor) {
        if (quadratic
                && problems.response(iterate.problem()).fold() == 0
                && factor.rank() < free.length
                && factor.rank() < training.columns.get(0).rows() - 1) {
            context.remarks()
                    .note(labels.dependence(Arrays.stream(factor.order())
                                    .skip(factor.rank())
                                    .map(k -> free[k])
                                    .toArray())
                            + ", and with no penalty the coefficients are not unique");
        }
    }
}
