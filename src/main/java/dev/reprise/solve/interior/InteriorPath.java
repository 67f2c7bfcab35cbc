package dev.reprise.solve.interior;

import dev.reprise.device.Device;
import dev.reprise.engine.Work;
import dev.reprise.glm.Response;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Takes some penalties of one quantile response from the largest down, each by the interior-point method on a working set. A fit's dual
 * values check the other columns, and choose the next set.
 */
public final class InteriorPath {
    private static final int SMALLEST_SET = 48;

    /** The share of the tolerance for the gap. The rest is for putting small coefficients at 0. */
    private static final double GAP_SHARE = 0.125;

    /** A fit starts on the central path at so many times its neighbour's gap. */
    private static final double WARM_GAP = 30;

    private final PathProblem path;
    private final QuantileFold rows;
    private final Response response;
    private final Device device;
    private final int[] usable;
    private double[] point;
    private double[] gradient;
    private double lastLambda = Double.NaN;
    private QuantileFold.@Nullable Copy copy;

    /** From a point, with the loss's gradient there. */
    public InteriorPath(PathProblem path, QuantileFold rows, double[] start, double[] gradient, Device device) {
        this.path = path;
        this.rows = rows;
        response = rows.response;
        this.device = device;
        usable = IntStream.range(0, rows.columns()).filter(rows::canMove).toArray();
        point = Vectors.of(start.length, j -> path.penalty.clamp(response.fold(), j, start[j]));
        this.gradient = gradient;
    }

    /** A fit that is cut short gains no bound. */
    public Iterate solve(Iterate iterate) {
        long allowed = path.context.maxRounds() - iterate.rounds();
        double lambda = path.lambda(iterate.problem());
        double scale = response.nullObjective() * response.unit();
        double[] sizes = path.penalty.magnitudes(point);
        BitSet set = new BitSet();
        Arrays.stream(usable)
                .filter(j -> sizes[j * rows.outputs()] != 0
                        || lambda * path.penalty.l1(path.tariff(response), j * rows.outputs()) == 0)
                .forEach(set::set);
        // The last fit's dual values, scaled down, leave about this gap.
        double gap = Math.min(
                scale,
                Double.isNaN(lastLambda) || lambda == 0
                        ? scale
                        : WARM_GAP
                                * Math.max(
                                        1e-4 * scale,
                                        (lastLambda - lambda)
                                                * response.unit()
                                                * path.penalty.value(path.tariff(response), point)));
        lastLambda = lambda;
        for (long steps = 0; ; ) {
            grow(set, lambda);
            QuantileFold.Copy own = copy(set.stream().toArray());
            if (own.unknowns().length == 0) {
                return iterate.at(point).after(Work.steps(steps));
            }
            InteriorPoint.Solution found = solve(own, lambda, gap, scale, allowed - steps);
            steps += found.steps();
            point = rows.fromProgram(own, found.point(), point);
            boolean whole = set.cardinality() == usable.length;
            gradient = whole && usable.length <= SMALLEST_SET ? gradient : rows.gradient(found.duals());
            double[] pressures = pressures(lambda);
            if (Arrays.stream(usable).noneMatch(j -> !set.get(j) && pressures[j] > 1)) {
                double held = lambda * path.penalty.value(path.tariff(response), rows.held(own, point));
                return iterate.at(point)
                        .after(Work.steps(steps))
                        .withBound(Math.max(iterate.bound(), found.bound() / response.unit() + held));
            }
            if (steps >= allowed || path.context.watch().stop() != null) {
                return iterate.at(point).after(Work.steps(steps));
            }
        }
    }

    /** A start that was too bold, or columns too near for their squares, get a second try. */
    private InteriorPoint.Solution solve(QuantileFold.Copy own, double lambda, double gap, double scale, long allowed) {
        Program program = rows.program(own, lambda, point);
        double aim = GAP_SHARE * path.context.tolerance() * scale;
        InteriorPoint.Solution first = new InteriorPoint(
                        device, program, rows.toProgram(own, point), gap, false, path.context.watch())
                .solve(aim, scale, allowed);
        if (first.reached() || first.steps() >= allowed || path.context.watch().stop() != null) {
            return first;
        }
        InteriorPoint.Solution second = new InteriorPoint(
                        device, program, new double[own.unknowns().length], scale, true, path.context.watch())
                .solve(aim, scale, allowed - first.steps());
        InteriorPoint.Solution better = second.reached() || second.bound() > first.bound() ? second : first;
        return new InteriorPoint.Solution(
                better.point(), better.bound(), better.duals(), better.reached(), first.steps() + second.steps());
    }

    /** How hard the gradient pushes each column away from 0, over its price. */
    private double[] pressures(double lambda) {
        double[] sizes = path.penalty.magnitudes(gradient);
        int outputs = rows.outputs();
        return Vectors.of(
                rows.columns(),
                j -> IntStream.range(j * outputs, (j + 1) * outputs)
                        .mapToDouble(k -> path.penalty.push(response.fold(), k, sizes[k])
                                / (lambda * path.penalty.l1(path.tariff(response), k) + Double.MIN_NORMAL))
                        .max()
                        .orElseThrow());
    }

    /** Adds half as many columns again, by their pressure, and never a part of a group. */
    private void grow(BitSet set, double lambda) {
        double[] pressures = pressures(lambda);
        int[] others = Vectors.descending(Arrays.stream(usable).filter(j -> !set.get(j)), j -> pressures[j]);
        int wanted = Math.max(SMALLEST_SET - set.cardinality(), SMALLEST_SET / 4 + set.cardinality() / 2);
        BitSet groups = new BitSet();
        Arrays.stream(others).limit(wanted).forEach(j -> groups.set(path.penalty.group(j * rows.outputs())));
        Arrays.stream(others)
                .filter(j -> groups.get(path.penalty.group(j * rows.outputs())))
                .forEach(set::set);
    }

    private QuantileFold.Copy copy(int[] columns) {
        if (copy == null || !Arrays.equals(copy.columns(), columns)) {
            copy = rows.copy(device, columns);
        }
        return copy;
    }
}
