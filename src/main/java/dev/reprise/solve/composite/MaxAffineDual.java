package dev.reprise.solve.composite;

import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Selection;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Work;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.linear.DesignMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Max-affine within bounds or on a simplex, through its dual: the cheapest y ≥ 0 whose weighted pieces and bounds have slopes
 * that cancel, and whose pieces' weights sum to 1. That is basis pursuit, and the LASSO's path leads to it. The path's dual
 * point is the primal one. If no such y exists, what is left of the target is a ray along which every piece falls.
 *
 * <p>The unknowns are x = centre + scales∘z. A piece's column is its slope in z with a 1 below, and a bound's is ±1 in its row.
 */
final class MaxAffineDual {
    private final Context context;
    private final DesignMatrix design;
    private final Region.Box box;
    private final boolean onSimplex;
    private final int pieces;
    private final int unknowns;
    private final double[] centre;
    private final double[] scales;

    /** Each finite bound as one more than its unknown's number, negated for a lower one. */
    private final int[] bounds;

    private MaxAffineDual(Context context, DesignMatrix design, Region.Box box, double @Nullable [] simplexCentre) {
        this.context = context;
        this.design = design;
        this.box = box;
        onSimplex = simplexCentre != null;
        pieces = design.host.rows();
        unknowns = design.columns();
        double largest = Arrays.stream(design.norms).max().orElse(0);
        double root = Math.sqrt(pieces);
        // A simplex ties the unknowns together, so there they share one scale.
        scales = Vectors.of(
                unknowns,
                j -> box.lower()[j] == box.upper()[j]
                        ? 0
                        : largest == 0 ? 1 : root / (onSimplex || design.norms[j] == 0 ? largest : design.norms[j]));
        centre = simplexCentre != null ? simplexCentre : new double[unknowns];
        bounds = IntStream.rangeClosed(-unknowns, unknowns)
                .filter(k -> k != 0 && scales[Math.abs(k) - 1] > 0 && Double.isFinite(end(k)))
                .toArray();
    }

    /** Null for a region that is not a polyhedron of few faces. */
    static @Nullable MaxAffineDual of(Context context, DesignMatrix design, Region region) {
        int columns = design.columns();
        if (region instanceof Region.Simplex simplex) {
            return new MaxAffineDual(
                    context,
                    design,
                    new Region.Box(new double[columns], Vectors.of(columns, j -> Double.POSITIVE_INFINITY)),
                    Vectors.of(columns, j -> simplex.total() / columns));
        }
        return region instanceof Region.Box box ? new MaxAffineDual(context, design, box, null) : null;
    }

    private double end(int bound) {
        return bound > 0 ? box.upper()[bound - 1] : box.lower()[-bound - 1];
    }

    /** Every cost must be above 0, so the centre lies inside the bounds, by about what moves a piece by {@code size}. */
    private double[] inside(double size) {
        return onSimplex
                ? centre
                : Vectors.of(unknowns, j -> {
                    double margin = Math.min((box.upper()[j] - box.lower()[j]) / 2, size * scales[j] / unknowns);
                    return Math.min(Math.max(0, box.lower()[j] + margin), box.upper()[j] - margin);
                });
    }

    /** On a simplex only directions whose entries sum to 0 count. */
    private double[] along(double[] column) {
        double mean = onSimplex ? Arrays.stream(column, 0, unknowns).average().orElseThrow() : 0;
        for (int j = 0; j < unknowns; j++) {
            column[j] -= mean;
        }
        return column;
    }

    private double[] column(int k) {
        double[] column = new double[unknowns + 1];
        if (k < pieces) {
            design.host.forEachInRow(k, (j, value) -> column[j] = value * scales[j]);
            column[unknowns] = 1;
        } else {
            column[Math.abs(bounds[k - pieces]) - 1] = Math.signum(bounds[k - pieces]);
        }
        return along(column);
    }

    /** Only its transpose is ever used. */
    private Operator matrix() {
        int count = pieces + bounds.length;
        double[] places = Vectors.of(count, k -> k < pieces ? unknowns : Math.abs(bounds[k - pieces]) - 1);
        double[] signs = Vectors.of(count, k -> k < pieces ? 1 : Math.signum(bounds[k - pieces]));
        Selection slopes = Selection.of(IntStream.range(0, unknowns).toArray(), unknowns + 1);
        Operator ofPieces = Selection.of(IntStream.range(0, pieces).toArray(), count)
                .after(design.scaled(scales))
                .after(slopes.transposed());
        BiFunction<Steps, Expr, Expr> back = (steps, v) -> ofPieces.times(steps, v)
                .plus(steps.hold(v).gather(steps.column(places)).times(steps.column(signs)));
        return new Operator.Recorded(
                unknowns + 1,
                count,
                (steps, y) -> {
                    throw new UnsupportedOperationException();
                },
                back);
    }

    /** The best point that the path gives, with its certificate. */
    Iterate solve(Iterate iterate) {
        double[] b = design.targets[iterate.problem()];
        double[] from = inside(iterate.scale());
        double[] products = design.times(from);
        double highest = IntStream.range(0, pieces)
                .mapToDouble(i -> products[i] - b[i])
                .max()
                .orElseThrow();
        double level = highest + Math.max(iterate.scale(), Math.abs(highest));
        double[] costs = Vectors.of(
                pieces + bounds.length,
                k -> k < pieces
                        ? level - (products[k] - b[k])
                        : Math.abs(end(bounds[k - pieces]) - from[Math.abs(bounds[k - pieces]) - 1])
                                / scales[Math.abs(bounds[k - pieces]) - 1]);
        double[] norms = Vectors.of(costs.length, k -> k < pieces ? Math.sqrt(Vectors.squaredNorm(column(k))) : 1);
        // An exact fit ties every piece at once, where the path could go round in a circle.
        // Costs only fall, so that the point stays within its bounds: clamping one unknown would upset its near twin.
        SplittableRandom random = new SplittableRandom(1);
        double[] untied = Arrays.stream(costs)
                .map(cost -> cost * (1 - 1e-4 * Math.min(1e-6, context.tolerance()) * random.nextDouble()))
                .toArray();
        Homotopy homotopy = Homotopy.of(
                context, new Dictionary(matrix(), this::column, untied, norms, false, design.host.entries()), 1);
        if (homotopy == null) {
            return iterate;
        }
        Homotopy.Stop stop = homotopy.follow(List.of(
                        new Homotopy.Trip(Vectors.of(unknowns + 1, j -> j == unknowns ? 1 : 0), List.of(path -> 0))))
                .get(0);
        Iterate moved = iterate.after(Work.steps(stop.events()));
        return stop.reached()
                ? end(moved, stop, from, level, costs)
                : moved.at(point(from, stop.point().dual()));
    }

    private double[] point(double[] from, double[] z) {
        return Vectors.of(
                unknowns, j -> Math.min(Math.max(from[j] + scales[j] * z[j], box.lower()[j]), box.upper()[j]));
    }

    /**
     * The weights bound the optimum from below, but for what their slopes fail to cancel. That is rounding, and is charged
     * at the answer's own distance from the centre.
     */
    private Iterate end(Iterate iterate, Homotopy.Stop stop, double[] from, double level, double[] costs) {
        double[] b = design.targets[iterate.problem()];
        LassoPath.Point found = stop.point();
        double[] rest = stop.rest();
        boolean ray = rest.length > 0;
        double reach = ray ? (Math.abs(level) + iterate.scale()) / rest[unknowns] : 0;
        double[] z = Vectors.of(unknowns + 1, j -> found.dual()[j] + (ray ? reach * rest[j] : 0));
        double[] products = design.times(point(from, z));
        Iterate moved = iterate.at(point(from, z))
                .withObjective(IntStream.range(0, pieces)
                        .mapToDouble(i -> products[i] - b[i])
                        .max()
                        .orElseThrow());
        if (ray) {
            return falls(rest) ? moved.ended(Ending.UNBOUNDED) : moved;
        }
        double[] unmet = new double[unknowns + 1];
        double cost = 0;
        for (int k = 0; k < costs.length; k++) {
            if (found.x()[k] != 0) {
                Kernels.fastest().addScaled(unmet, found.x()[k], column(k), 0, unmet.length);
                cost += found.x()[k] * costs[k];
            }
        }
        double doubt = IntStream.range(0, unknowns)
                .mapToDouble(j -> Math.abs(unmet[j] * z[j]))
                .sum();
        return moved.withEvidence(Evidence.DUALITY_GAP)
                .withBound(level - (cost + doubt) / unmet[unknowns])
                .certifiedByBound();
    }

    /** Whether every piece falls along a direction, by more than rounding, once it is kept within the bounds. */
    private boolean falls(double[] z) {
        double[] direction = Vectors.of(
                unknowns, j -> Double.isFinite(z[j] > 0 ? box.upper()[j] : box.lower()[j]) ? 0 : z[j] * scales[j]);
        double[] rises = design.times(direction);
        return !onSimplex
                && IntStream.range(0, pieces).allMatch(i -> {
                    double[] terms = new double[1];
                    design.host.forEachInRow(i, (j, value) -> terms[0] += Math.abs(value * direction[j]));
                    return rises[i] < -1e-13 * terms[0];
                });
    }
}
