package dev.reprise.solve.host;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.driver.Excess;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** The unknowns that have no penalty: what they add to a duality gap, and whether they are unique. */
final class FreeUnknowns {
    private final PathProblem path;
    private final boolean quadratic;

    /** The last of each fold. */
    private final Map<Integer, Hessian> onFree = new HashMap<>();

    FreeUnknowns(PathProblem path) {
        this.path = path;
        quadratic = !path.loss.curvatureVaries();
    }

    /** A bound on an unknown's column, in the mean square. */
    double norm(int fold, int j) {
        return j >= path.columns
                ? 1
                : path.units(fold)[j]
                        * Math.hypot(
                                path.training.columns.get(fold).means()[j] - path.centres(fold)[j],
                                path.training.columns.get(fold).deviation(j));
    }

    /** Their {@link Excess}. */
    double excess(Iterate iterate, double[] gradient) {
        int fold = path.fold(iterate.problem());

        double lambda = path.lambda(iterate.problem());
        int[] free = path.problems.freeUnknowns(iterate.problem());
        if (!path.context.routes().factors(path.device, path.data, free.length)) {
            return Double.POSITIVE_INFINITY;
        }
        Hessian hessian = onFree.get(fold);
        if (hessian == null || !hessian.serves(iterate.problem()) || !Arrays.equals(hessian.set, free)) {
            hessian = new Hessian(path, iterate, free, 0);
            onFree.put(fold, hessian);
        }
        double[] x = iterate.point();
        double[] slopes = Vectors.of(
                free.length,
                k -> path.penalty.apart().descent(fold, free[k], 0, x[free[k]], gradient[free[k]]) > 0
                        ? gradient[free[k]]
                        : 0);
        FetchedFactor factor = hessian.factor();
        int[] dependent = factor.dependent();
        noteDependent(iterate, free, factor);
        double delta = Math.sqrt(Vectors.squaredNorm(factor.whiten(slopes)))
                + Math.sqrt(Vectors.squaredNorm(Vectors.pick(slopes, dependent))) / factor.smallestPivot();
        int tariff = path.tariff(iterate.problem());
        double boxed = 0;
        double shrunk = 0;
        double bent = 0;
        double[] norms = path.penalty.magnitudes(Vectors.of(x.length, j -> norm(fold, j)));
        for (int j = 0; j < x.length; j++) {
            double moved = Arrays.binarySearch(free, j) >= 0 ? 0 : norms[j];
            if (moved > 0 && lambda * path.penalty.l2(tariff, j) > 0) {
                bent += moved * moved / (2 * lambda * path.penalty.l2(tariff, j));
            } else if (moved > 0 && lambda * path.penalty.l1(tariff, j) > 0) {
                shrunk = Math.max(shrunk, moved / (lambda * path.penalty.l1(tariff, j)));
            } else if (moved > 0) {
                boxed += moved * (path.penalty.upper(fold, j) - path.penalty.lower(fold, j));
            }
        }
        return new Excess(
                        delta,
                        lambda * path.penalty.value(tariff, x),
                        lambda * path.penalty.value(tariff, Vectors.scatter(Vectors.pick(x, free), free, x.length)),
                        shrunk,
                        bent,
                        boxed)
                .of(path, iterate);
    }

    void noteDependent(Iterate iterate, int[] free, FetchedFactor factor) {
        if (quadratic
                && path.fold(iterate.problem()) == 0
                && factor.rank() < free.length
                && factor.rank() < path.training.columns.get(0).rows() - 1) {
            path.context
                    .remarks()
                    .note(path.labels.dependence(Arrays.stream(factor.dependent())
                                    .map(k -> free[k])
                                    .toArray())
                            + ", and with no penalty the coefficients are not unique");
        }
    }

    /** A price keeps each group's norm below the objective over it, and so bounds what an error in the gradient can cost. Free unknowns have no such bound. */
    double doubtByPrice(int problem, int[] chosen) {
        int fold = path.fold(problem);
        int tariff = path.tariff(problem);
        double price = Arrays.stream(chosen)
                .filter(j -> j < path.columns)
                .mapToDouble(j -> path.lambda(problem) * path.penalty.l1(tariff, j) / Math.max(1, norm(fold, j)))
                .min()
                .orElse(0);
        return price > 0 ? 1e-15 * Math.sqrt(chosen.length * path.scale(problem)) / price : Double.POSITIVE_INFINITY;
    }
}
