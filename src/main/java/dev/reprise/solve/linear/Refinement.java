package dev.reprise.solve.linear;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.engine.Work;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Rounding;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Iterative refinement through a factor, in waves of lanes. Each round takes a step, measures the new point on the data, and
 * finds the next step, so a certificate always belongs to the point that is returned.
 */
final class Refinement {
    /** A step that is this small beside the point would change no digit that matters. */
    private static final double NEGLIGIBLE = 2e-15;

    /** The same where each round reads a file, or where a ridge has already moved the answer by far more. */
    private static final double NOT_WORTH_A_PASS = 1e-12;

    private static final int IDLE_ROUNDS = 3;

    /** So many values keep a wave's blocks in a CPU's cache. */
    private static final int WAVE_VALUES = 1 << 16;

    record Job(Iterate iterate, double[] target, double ridge) {}

    private final Context context;
    private final ShortSide side;
    private final double tolerance;
    private final Steps steps = new Steps();
    private final Block x;
    private final Block b;
    private final Block dual;
    private final Block next;
    private final Field ridge = steps.input();
    private final Field advancing = steps.input();
    private final Field starting = steps.input();

    /** On nearly dependent rows, Aᵀy rounds by more than the tolerance. A few damped steps then take that away. */
    private final Field damping = steps.input();

    private final Field objective;
    private final Field atZero;
    private final Field gradient;
    private final Field excess;
    private final Field stride;

    /** {@code norms} are those of the columns. */
    Refinement(Context context, Operator a, double[] norms, ShortSide side, double tolerance) {
        this.context = context;
        this.side = side;
        this.tolerance = tolerance;
        x = steps.state(a.columns());
        b = steps.state(a.rows());
        dual = steps.state(side.ofRows() ? a.rows() : 1);
        next = steps.state(side.ofRows() ? a.rows() : a.columns());
        NullSpace nullSpace = side.nullSpace();
        Expr scales = steps.column(side.scales());
        Expr kept = starting.complement();
        if (side.ofRows()) {
            // From 0 the residual is b, so the first round needs no measurement before its step.
            Expr step =
                    steps.hold(starting.choose(solve(inRange(b)).step(), next).times(advancing));
            steps.set(dual, dual.times(kept).plus(step));
            steps.set(
                    x,
                    x.times(kept)
                            .plus(a.transposedTimes(steps, step).times(scales).times(scales)));
        } else {
            steps.set(x, advancing.choose(x.plus(next), x));
        }
        Operator.Residual left = a.residual(steps, x, b);
        Expr residual = left.values();
        Expr descent = steps.hold(left.descent().minus(ridge.times(x)));
        Expr norm = steps.column(norms);
        Expr weights = norm.choose(norm.squared().plus(ridge), Expr.of(0));
        Expr size = steps.sum(x.squared().times(weights)).sqrt();
        Field squares = steps.sum(b.squared());
        objective = steps.report(steps.sum(residual.squared())
                .plus(steps.sum(ridge.times(x).times(x)))
                .times(0.5));
        atZero = steps.report(squares.times(0.5));
        gradient = steps.report(steps.sum(descent.over(weights).times(descent))
                .sqrt()
                .over(squares.sqrt().plus(size)));
        if (side.ofRows()) {
            // Half the square of A·x + ridge·y − b is the duality gap.
            Expr unmet = steps.hold(inRange(residual.minus(ridge.times(dual))));
            GramInverse.Solved solved = solve(unmet);
            GramInverse damped = side.damped();
            steps.set(
                    next,
                    damped == null
                            ? solved.step()
                            : damping.choose(damped.apply(steps, unmet, ridge).step(), solved.step()));
            excess = steps.report(steps.sum(unmet.squared()).times(0.5));
            stride = steps.report(solved.squares().sqrt().over(steps.norm(x.over(scales))));
        } else {
            GramInverse.Solved solved = solve(descent);
            Expr step = steps.hold(solved.step());
            steps.set(next, nullSpace == null ? step : step.minus(nullSpace.part(steps, x.plus(step))));
            excess = steps.report(solved.squares().times(0.5));
            stride =
                    steps.report(steps.sum(next.squared().times(weights)).sqrt().over(size));
        }
    }

    private GramInverse.Solved solve(Expr g) {
        return side.inverse().apply(steps, g, ridge);
    }

    private Expr inRange(Expr v) {
        NullSpace nullSpace = side.nullSpace();
        return nullSpace == null ? v : v.minus(nullSpace.part(steps, v));
    }

    /** As many lanes as gain anything, or as fit in a cache if that is more. */
    static int waveLanes(Device device, int jobs, long valuesPerLane) {
        return (int)
                Math.min(jobs, Math.max(3L * device.speeds().usefulLanes(), WAVE_VALUES / valuesPerLane / 16 * 16));
    }

    List<Iterate> solve(Device device, List<Job> jobs) {
        List<Iterate> found = new ArrayList<>();
        if (jobs.isEmpty()) {
            return found;
        }
        int lanes = steps.lanesThatFit(device, waveLanes(device, jobs.size(), (long) x.rows() + b.rows()), 0);
        try (Batch batch = steps.open(device, lanes)) {
            for (int first = 0; first < jobs.size(); first += lanes) {
                found.addAll(solve(batch, jobs.subList(first, Math.min(jobs.size(), first + lanes))));
            }
        }
        return found;
    }

    private List<Iterate> solve(Batch batch, List<Job> wave) {
        int width = wave.size();
        batch.write(b, 0, wave.stream().map(Job::target).toArray(double[][]::new));
        if (!side.ofRows()) {
            batch.write(x, 0, wave.stream().map(job -> job.iterate.point()).toArray(double[][]::new));
        }
        Progress[] progress = new Progress[width];
        for (int lane = 0; lane < width; lane++) {
            progress[lane] = new Progress(wave.get(lane).iterate, lane);
            ridge.set(lane, wave.get(lane).ridge);
            starting.set(lane, 1);
            damping.set(lane, 0);
            advancing.set(lane, side.ofRows() && context.allows(wave.get(lane).iterate) ? 1 : 0);
        }
        for (boolean open = true; open; ) {
            batch.run(width);
            context.watch().countRound();

            open = false;
            for (int lane = 0; lane < width; lane++) {
                boolean more = (starting.get(lane) == 1 || advancing.get(lane) == 1) && progress[lane].goesOn();
                starting.set(lane, 0);
                advancing.set(lane, more ? 1 : 0);
                open |= more;
            }
        }
        double[][] points = batch.read(x, 0, width);
        return IntStream.range(0, width)
                .mapToObj(lane -> context.stopped(progress[lane].iterate.at(points[lane])))
                .toList();
    }

    /** How fast one lane's steps shrink. */
    private final class Progress {
        private Iterate iterate;
        private final int lane;
        private double lastStride = Double.POSITIVE_INFINITY;
        private double leastExcess = Double.POSITIVE_INFINITY;
        private int idle;

        Progress(Iterate iterate, int lane) {
            this.iterate = iterate;
            this.lane = lane;
        }

        boolean goesOn() {
            boolean moved = advancing.get(lane) == 1;
            iterate = iterate.after(new Work(moved ? 1 : 0, moved ? 1 : 0, side.ofRows() ? 3 : 2))
                    .withObjective(objective.get(lane))
                    .withCertificate(gradient.get(lane));
            // Dependent rows leave a residual, of which the factor's rounding hides a part. A ridge's gap hides none.
            double doubt = side.ofRows() && ridge.get(lane) > 0
                    ? 0
                    : Rounding.doubt(side.smallestPivot()) * iterate.objective();
            iterate = LinearSystem.raised(iterate, excess.get(lane) + doubt, atZero.get(lane));
            context.trace(iterate, List.of());

            double length = moved || atZero.get(lane) == 0 ? stride.get(lane) : Double.POSITIVE_INFINITY;
            boolean gained = excess.get(lane) < leastExcess / 4 || length < lastStride / 4;
            idle += gained ? 0 : 1;
            if (idle > 0 && iterate.certificate() > tolerance && damping.get(lane) == 0 && side.damped() != null) {
                damping.set(lane, 1);
                idle = 0;
            }
            leastExcess = Math.min(leastExcess, excess.get(lane));
            lastStride = Math.min(lastStride, length);
            boolean done = iterate.certificate() <= tolerance
                    ? length
                                    <= (context.device().streaming().isPresent() || side.ofRows() && ridge.get(lane) > 0
                                            ? NOT_WORTH_A_PASS
                                            : NEGLIGIBLE)
                            || idle > 0
                    : idle >= IDLE_ROUNDS;
            return context.allows(iterate) && (!done || tolerance == 0);
        }
    }
}
