package dev.reprise.solve.path;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.Family;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Labels;
import dev.reprise.solve.PathProblem;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a direction of the unpenalised unknowns along which no row's loss rises and some row's falls for ever. A fit that has
 * gone far along one gives next to no chance to what those rows did not do. So the search starts from the fit, and takes away
 * whatever moves the other rows, which are here called held. A direction counts only once it has been checked on every row.
 */
final class Separation implements AutoCloseable {
    /** The logarithms of the chances, or of the means over their average, below which a row may be separated, and must be. */
    private static final double UNLIKELY = -7;

    private static final double VANISHING = -11;

    /** A held row may move by this share of the largest move, which is what rounding leaves. */
    private static final double ROUNDING = 1e-10;

    private static final int MOST_ATTEMPTS = 8;
    private static final int MOST_STEPS = 400;

    /** {@code held} is 1 for each row that gains nothing. */
    record Direction(double[] unknowns, double[] held) {}

    private final PathProblem path;
    private final int problem;
    private final DeviceRows rows;
    private final Family family;
    private final int outputs;
    private final double[] targets;
    private final double @Nullable [] weights;
    private final VectorMap forward;
    private final VectorMap backward;

    /** For a problem of fold 0, on rows that are in this process. */
    Separation(PathProblem path, int problem) {
        this.path = path;
        this.problem = problem;
        rows = path.loss.rows().resident();
        family = path.loss.family();
        outputs = path.loss.outputs();
        targets = rows.targets()[path.response(problem).target()];
        weights = rows.weightsOf(new Rows.GramRequest(new int[0], new double[0], 0, 0, false));
        forward = VectorMap.of(
                path.device,
                path.problems.dimension(),
                (steps, x) ->
                        path.loss.lift(path.problems.lanesOf(steps, problem), x).image(),
                1);
        backward = VectorMap.of(path.device, targets.length, rows.matrix()::transposedTimes, 1);
    }

    /** The unknowns that cost nothing at all, and can change a row. */
    static int[] unpriced(PathProblem path, int problem) {
        Penalty penalty = path.penalty;
        return Arrays.stream(path.problems.freeUnknowns(problem))
                .filter(j -> path.lambda(problem) * (penalty.l1(0, j) + penalty.l2(0, j)) == 0)
                .toArray();
    }

    Optional<Direction> from(double[] point) {
        double[] offsets = requireNonNullElse(rows.offsets(), new double[targets.length]);
        double[] predictors = image(point);
        double level = Math.log(path.response(problem).unit());
        double[] fitted = rises(Vectors.of(targets.length, i -> predictors[i] + offsets[i] - level));
        boolean[] loose = new boolean[targets.length];
        IntStream.range(0, loose.length).forEach(i -> loose[i] = weighs(i) && canFall(i) && fitted[i] < UNLIKELY);
        if (IntStream.range(0, loose.length).noneMatch(i -> loose[i] && fitted[i] < VANISHING)) {
            return Optional.empty();
        }
        int[] moving = unpriced(path, problem);
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            double[] direction = withoutMovesOfHeld(point, moving, loose);
            double[] rises = rises(image(direction));
            double fall = -IntStream.range(0, rises.length)
                    .filter(i -> loose[i])
                    .mapToDouble(i -> rises[i])
                    .min()
                    .orElse(0);
            double rounding = ROUNDING * fall;
            if (!(fall > 1)
                    || IntStream.range(0, rises.length)
                            .anyMatch(i -> weighs(i) && !loose[i] && Math.abs(rises[i]) > rounding)) {
                return Optional.empty();
            }
            int[] rising = IntStream.range(0, rises.length)
                    .filter(i -> loose[i] && rises[i] > rounding)
                    .toArray();
            int[] open = Arrays.stream(moving)
                    .filter(j -> Math.abs(direction[j]) < rounding || isOpen(j, direction[j]))
                    .toArray();
            if (rising.length == 0 && open.length == moving.length) {
                return Optional.of(new Direction(
                        direction,
                        Vectors.of(
                                rises.length / outputs,
                                i -> weighs(i * outputs)
                                                && IntStream.range(i * outputs, (i + 1) * outputs)
                                                        .allMatch(k -> rises[k] > -1e-6 * fall)
                                        ? 1
                                        : 0)));
            }
            Arrays.stream(rising).forEach(i -> loose[i] = false);
            moving = open;
        }
        return Optional.empty();
    }

    private boolean isOpen(int unknown, double sign) {
        Penalty penalty = path.penalty;
        return Double.isInfinite(sign > 0 ? penalty.upper(0, unknown) : penalty.lower(0, unknown));
    }

    private boolean weighs(int row) {
        return weights == null || weights[row] > 0;
    }

    /** A count above 0 loses both ways. */
    private boolean canFall(int row) {
        return family.classifies() && !family.sharesOutputs() || targets[row] == 0;
    }

    /** How far each predictor is toward what its row did not do: the other label, another class, or a count. */
    private double[] rises(double[] predictors) {
        double[] rises = predictors.clone();
        for (int i = 0; i < rises.length; i++) {
            if (family.sharesOutputs() && targets[i] == 1) {
                int own = i;
                IntStream.range(i - i % outputs, i - i % outputs + outputs).forEach(k -> rises[k] -= predictors[own]);
            } else if (family.classifies() && targets[i] == 1) {
                rises[i] = -rises[i];
            }
        }
        return rises;
    }

    /** The transpose of {@link #rises}. */
    private double[] transposedRises(double[] onRises) {
        if (!family.sharesOutputs()) {
            return rises(onRises);
        }
        return Vectors.of(
                onRises.length,
                i -> onRises[i]
                        - (targets[i] == 1
                                ? Arrays.stream(onRises, i - i % outputs, i - i % outputs + outputs)
                                        .sum()
                                : 0));
    }

    private double[] image(double[] x) {
        return forward.apply(x)[0];
    }

    private double[] transposedImage(double[] r) {
        double[] totals = new double[outputs];
        IntStream.range(0, r.length).forEach(i -> totals[i % outputs] += r[i]);
        double[] products = backward.apply(r)[0];

        return Vectors.of(
                path.problems.coordinates().count(),
                j -> path.units(0)[j]
                        * (j < path.columns
                                ? products[j] - path.centres(0)[j] * totals[j % outputs]
                                : totals[j % outputs]));
    }

    /** The nearest point, on some unknowns, that leaves the held rows where they are: conjugate gradients on the least squares of their rises. */
    private double[] withoutMovesOfHeld(double[] point, int[] moving, boolean[] loose) {
        UnaryOperator<double[]> held = x -> {
            double[] rises = rises(image(Vectors.scatter(x, moving, point.length)));
            return Vectors.of(rises.length, i -> weighs(i) && !loose[i] ? rises[i] : 0);
        };
        Kernels kernels = Kernels.fastest();
        double[] x = Vectors.pick(point, moving);
        double[] residual = held.apply(x);
        double[] search = new double[x.length];
        double last = 1;
        for (int step = 0; step < MOST_STEPS && path.context.watch().stop() == null; step++) {
            double size = Vectors.squaredNorm(x);
            double[] gradient = Vectors.pick(transposedImage(transposedRises(residual)), moving);
            double squares = Vectors.squaredNorm(gradient);
            if (Vectors.squaredNorm(residual) <= 1e-26 * size || size < 1e-2 / loose.length || squares == 0) {
                break;
            }
            kernels.addScaled(gradient, squares / last, search, 0, x.length);
            search = gradient;
            last = squares;
            double[] moved = held.apply(search);
            double length = squares / Vectors.squaredNorm(moved);
            kernels.addScaled(x, -length, search, 0, x.length);
            kernels.addScaled(residual, -length, moved, 0, residual.length);
        }
        return Vectors.scatter(x, moving, point.length);
    }

    /** The levels that have no held row; or else the columns that the direction leans on. */
    String culprits(Direction direction) {
        double[] counts = backward.apply(Vectors.stretched(direction.held, outputs))[0];
        double held = Arrays.stream(direction.held).sum();
        List<String> levels = new ArrayList<>();
        for (Labels.Factor factor : held == 0 ? List.<Labels.Factor>of() : path.labels.factors()) {
            double[] own = Vectors.of(factor.levels().size() - 1, k -> counts[(factor.firstColumn() + k) * outputs]);
            boolean moves = IntStream.range(
                            factor.firstColumn() * outputs, (factor.firstColumn() + own.length) * outputs)
                    .anyMatch(j -> Math.abs(direction.unknowns[j]) > 1e-6);
            IntStream.rangeClosed(0, moves ? own.length : -1)
                    .filter(k -> k == 0
                            ? Arrays.stream(own).sum() == held
                            : own[k - 1] == 0 && path.units(0)[(factor.firstColumn() + k - 1) * outputs] != 0)
                    .forEach(k -> levels.add(
                            "'" + factor.name() + "=" + factor.levels().get(k) + "'"));
        }
        double largest = Arrays.stream(direction.unknowns, 0, path.columns)
                .map(Math::abs)
                .max()
                .orElse(0);
        return !levels.isEmpty()
                ? (levels.size() == 1 ? "the level " : "the levels ") + Labels.some(levels)
                : path.labels.describe(IntStream.range(0, path.columns)
                        .filter(j -> Math.abs(direction.unknowns[j]) >= largest / 20)
                        .toArray());
    }

    @Override
    public void close() {
        forward.close();
        backward.close();
    }
}
