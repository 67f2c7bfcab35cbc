package dev.reprise.solve.linear;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Cache;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.engine.Shares;
import dev.reprise.engine.Work;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Factoring;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Many targets within the same bounds, on one Gram matrix. In one round each lane finds its active set, refines its answer
 * from the gradient on the data, and is certified. The unknowns are scaled by powers of two, so bounds stay exact.
 */
public final class BoxSolver {
    /** With a smaller eigenvalue, two steps would not give every digit. */
    private static final double LEAST_EIGENVALUE = 1e-10;

    private final Context context;
    private final DesignMatrix design;
    private final double ridge;
    private final double[] scales;
    private final double[][] terms;
    private final Evidence evidence;

    /** For each target, its solution; null where this route has not proved one. */
    private final Answer.@Nullable Solution[] solutions;

    private BoxSolver(Context context, DesignMatrix design, double ridge, Region.Box box) {
        this.context = context;
        this.design = design;
        this.ridge = ridge;
        double[] sizes = design.sizes(ridge);
        scales = Vectors.of(sizes.length, j -> sizes[j] == 0 ? 0 : Math.scalb(1.0, -Math.getExponent(sizes[j])));
        terms = new double[][] {
            Vectors.over(box.lower(), scales),
            Vectors.over(box.upper(), scales),
            Vectors.of(sizes.length, j -> sizes[j] == 0 ? 1 : ridge * scales[j] * scales[j])
        };
        boolean closed = Arrays.stream(design.usable()).allMatch(j -> Double.isFinite(box.upper()[j] - box.lower()[j]));
        evidence = ridge > 0 || closed ? Evidence.DUALITY_GAP : Evidence.GRADIENT_NORM;
        solutions = new Answer.Solution[design.targets.length];
    }

    /** A null stands for each target that is left to the regression solver. */
    public static Answer.@Nullable Solution[] solve(
            Context context, DesignMatrix design, double ridge, Region.Box box) {
        BoxSolver solver = new BoxSolver(context, design, ridge, box);
        Device device = context.device();
        int count = design.targets.length;
        boolean emptyColumnsAllowZero = IntStream.range(0, design.columns())
                .allMatch(j -> design.norms[j] > 0 || box.lower()[j] <= 0 && box.upper()[j] >= 0);
        Shape shape = design.shape(device);
        Factoring cost =
                Factoring.of(device, design.bytes(), shape.gram(design.columns(), design.rows()), design.columns());
        if (emptyColumnsAllowZero && context.routes().boxes(cost, shape, design.columns(), count)) {
            int shares = Math.min(device.members(), count);
            Shares.onEach(
                            device,
                            shares,
                            (share, own) -> solver.solve(
                                    own,
                                    share,
                                    Shares.places(count, shares, share).toArray()))
                    .forEach(found -> found.forEach(each -> solver.solutions[each.iterate.problem()] =
                            LeastSquaresSolver.finish(context, design, each.iterate, ridge, each.atZero, true)));
        }
        return solver.solutions;
    }

    private record Proved(Iterate iterate, double atZero) {}

    private List<Proved> solve(Device device, int share, int[] targets) {
        CentredMatrix a = design.scaled(scales);
        int size = scales.length;
        DeviceMatrix gram = context.cache()
                .keep(
                        "Gram matrix " + share,
                        Cache.key(design.key(), ridge),
                        () -> device.algebra()
                                .gram(a, false, IntStream.range(0, size).toArray()));
        Steps steps = new Steps();
        Block b = steps.state(a.rows());
        Expr lower = steps.column(terms[0]);
        Expr upper = steps.column(terms[1]);
        Expr shifts = steps.column(terms[2]);
        Expr x = steps.hold(Expr.of(0).clamp(lower, upper));
        Expr first = gram.times(steps, x).plus(shifts.times(x)).minus(a.transposedTimes(steps, b));
        x = steps.hold(steps.boxStep(gram, terms, x, first).output().clamp(lower, upper));
        Stage.BoxStep second = steps.boxStep(
                gram,
                terms,
                x,
                a.transposedTimes(steps, a.times(steps, x).minus(b)).plus(shifts.times(x)));
        x = steps.hold(second.output().clamp(lower, upper));
        Expr residual = steps.hold(a.times(steps, x).minus(b));
        Expr gradient = steps.hold(a.transposedTimes(steps, residual).plus(shifts.times(x)));
        Expr inward = upper.minus(x).nonZero().minus(x.minus(lower).nonZero());
        Expr inside = upper.minus(x).min(x.minus(lower));
        Expr push = inward.times(gradient);
        Field squares = steps.sum(b.squared());
        Expr norms = steps.column(Vectors.times(design.system(ridge).norms(), scales));
        Expr unmet = inside.choose(gradient, push.min(Expr.of(0)));
        Expr scale = squares.sqrt().plus(steps.norm(x.times(norms)));
        Field objective = steps.report(steps.sum(residual.squared())
                .plus(steps.sum(shifts.times(x).times(x)))
                .times(0.5));
        Field atZero = steps.report(squares.times(0.5));
        Field relative = steps.report(steps.norm(unmet.over(norms)).over(scale));
        Field slope = steps.report(steps.norm(unmet).plus(scale.times(1e-15)));
        Field margin =
                steps.report(steps.largest(inward.abs().choose(push.negated(), Expr.of(Double.NEGATIVE_INFINITY)))
                        .negated());
        Field weakest = steps.report(second.weakest());
        Block point = steps.hold(x.times(steps.column(scales)));

        boolean wellConditioned = wellConditioned(device, gram);
        List<Proved> proved = new ArrayList<>();
        int lanes = steps.lanesThatFit(device, Refinement.waveLanes(device, targets.length, (long) size + a.rows()), 0);
        try (Batch batch = steps.open(device, lanes)) {
            for (int done = 0; done < targets.length && context.watch().stop() == null; done += lanes) {
                int width = Math.min(lanes, targets.length - done);
                batch.write(
                        b,
                        0,
                        Arrays.stream(targets, done, done + width)
                                .mapToObj(t -> design.targets[t])
                                .toArray(double[][]::new));
                batch.run(width);
                context.watch().countRound();
                double[][] points = batch.read(point, 0, width);
                for (int lane = 0; lane < width; lane++) {
                    Iterate iterate = new Iterate(targets[done + lane], points[lane], evidence)
                            .withObjective(objective.get(lane))
                            .withCertificate(relative.get(lane))
                            .after(new Work(1, 2, 0));
                    // A Newton step on the free unknowns gains at most this, and moves no other slope by more than its
                    // root.
                    double gain = slope.get(lane)
                            * slope.get(lane)
                            / (wellConditioned ? LEAST_EIGENVALUE : weakest.get(lane));
                    boolean last = wellConditioned || margin.get(lane) > 2 * Math.sqrt(gain);
                    iterate = LinearSystem.raised(iterate, last ? gain : Double.POSITIVE_INFINITY, atZero.get(lane));
                    if (weakest.get(lane) >= LEAST_EIGENVALUE && iterate.certificate() <= context.tolerance()) {
                        proved.add(new Proved(iterate, atZero.get(lane)));
                    }
                }
            }
        }
        return proved;
    }

    /** Whether every eigenvalue is above the least that is wanted. */
    private boolean wellConditioned(Device device, DeviceMatrix gram) {
        int size = scales.length;
        Algebra.Cholesky shifted = device.algebra()
                .cholesky(
                        gram,
                        Vectors.of(size, j -> 1),
                        Vectors.of(size, j -> terms[2][j] - LEAST_EIGENVALUE),
                        new double[size]);
        shifted.inverse().close();
        return Arrays.stream(shifted.pivots()).noneMatch(pivot -> pivot == Algebra.LEFT_OUT);
    }
}
