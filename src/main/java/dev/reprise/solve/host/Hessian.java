package dev.reprise.solve.host;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Selection;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.Curvature;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Response;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.linear.FetchedFactor;
import dev.reprise.solve.linear.Normal;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The Hessian of one problem's loss and ridge at one point, on some unknowns: as products with the data, or as a factor. */
final class Hessian {
    private static final double NO_PRICE = 1e-24;

    final int[] set;
    private final PathProblem path;

    private final int problem;
    private final int fold;
    private final Curvature curvature;
    private final double[] ridge;

    /**
     * The places of each column that has at most a ridge in every class. Raising them all alike leaves the loss as it is, so
     * their best level is 0, and that way may as well be curved: else rounding would pass for a tiny pivot.
     */
    private final List<int[]> level;

    private @Nullable FetchedFactor factor;
    private double @Nullable [][] root;

    /** {@code damping} is added to the diagonal, which shortens a step most where the loss seems flattest. */
    Hessian(PathProblem path, Iterate at, int[] set, double damping) {
        this.path = path;
        this.set = set;
        problem = at.problem();
        fold = path.fold(problem);
        curvature = path.loss.curvature(path.device, path.problems, problem, at.point(), false);
        ridge = Arrays.stream(ridge(problem)).map(own -> own + damping).toArray();
        level = path.loss.family().sharesOutputs() ? freeColumns(path.loss.outputs()) : List.of();
    }

    private List<int[]> freeColumns(int outputs) {
        Penalty penalty = path.penalty;
        return IntStream.range(0, set.length)
                .filter(k -> set[k] < path.columns
                        && path.lambda(problem) * penalty.l1(path.tariff(problem), set[k]) < NO_PRICE
                        && penalty.lower(fold, set[k]) == Double.NEGATIVE_INFINITY
                        && penalty.upper(fold, set[k]) == Double.POSITIVE_INFINITY)
                .boxed()
                .collect(Collectors.groupingBy(k -> set[k] / outputs, TreeMap::new, Collectors.toList()))
                .values()
                .stream()
                .filter(places -> places.size() == outputs)
                .map(places -> places.stream().mapToInt(k -> k).toArray())
                .toList();
    }

    /** What each pair of a free column's places gets for their common level. */
    private double levelCurvature() {
        return curvature.mass() / level.get(0).length;
    }

    /** Brings each such column's level to 0, among the values of the set. Returns what the ridge gains by it. */
    double removeLevels(double[] values) {
        double[] prices = ridge(problem);
        double gain = 0;
        for (int[] places : level) {
            double mean = Arrays.stream(Vectors.pick(values, places)).average().orElseThrow();
            Arrays.stream(places).forEach(k -> values[k] -= mean);
            gain += prices[places[0]] * places.length * mean * mean / 2;
        }
        return gain;
    }

    private double[] ridge(int other) {
        return Vectors.of(set.length, k -> path.lambda(other) * path.penalty.l2(path.tariff(other), set[k]));
    }

    /** Whether another problem has this Hessian, wherever its point is. */
    boolean serves(int other) {
        return curvature.holdsAnywhere() && path.fold(other) == fold && Arrays.equals(ridge, ridge(other));
    }

    /** Records its product with a vector of the set. */
    private Expr times(Steps steps, Expr v) {
        Selection spread = Selection.of(set, path.problems.dimension());
        Expr whole = steps.hold(spread.times(steps, v));
        Expr image = spread.transposedTimes(steps, curvature.times(path.problems.lanesOf(steps, problem), whole))
                .plus(v.times(steps.column(ridge)));
        if (level.isEmpty()) {
            return image;
        }
        double[] keys = new double[set.length];
        level.forEach(places -> Arrays.stream(places).forEach(k -> keys[k] = places[0] + 1));
        Expr key = steps.column(keys);
        return image.plus(key.choose(steps.runSums(v, key), Expr.of(0)).times(levelCurvature()));
    }

    /** The factor's triangle. */
    double[][] root() {
        root = root == null ? factor().root(path.context.watch()::poll) : root;
        return root;
    }

    FetchedFactor factor() {
        if (factor == null) {
            Response response = path.response(problem);
            double[] units = path.units(fold);
            GramCache cache = new GramCache(path.centres(fold), units, response);
            Rows.GramRequest request = cache.request(set, 0);
            cache.complete(request, curvature.gram(request, units, response.weight()));
            double[][] gram = cache.values();
            double mass = curvature.mass();
            IntStream.range(0, set.length).forEach(k -> gram[k][k] += ridge[k]);
            level.forEach(places -> Arrays.stream(places)
                    .forEach(k -> Arrays.stream(places).forEach(j -> gram[k][j] += levelCurvature())));
            double[] centres = request.centres();
            double[] means = Vectors.of(
                    set.length, k -> centres[k] + (set[k] < path.columns ? path.training.shifts[set[k]] : 0));
            UnaryOperator<double[]> uncentred = by -> Vectors.of(
                    set.length, k -> Math.sqrt(Math.abs(gram[k][k]) + mass * Math.pow(by[k] * units[set[k]], 2)));
            try (DeviceMatrix loaded = path.device.load(Matrix.of(gram, set.length))) {
                factor = FetchedFactor.of(
                        path.device,
                        loaded,
                        Normal.ofProducts(this::times),
                        uncentred.apply(centres),
                        uncentred.apply(means));
            }
        }
        return factor;
    }

    /**
     * Solves H·d = −g by conjugate gradients, where a factor would be too large. Returns null if the residual does not come
     * down to {@code aim} while {@code more} allows a further product.
     */
    double @Nullable [] newtonStep(double[] gradient, double aim, BooleanSupplier more) {
        double[] step = new double[set.length];
        double[] residual = Vectors.of(set.length, k -> -gradient[k]);
        Kernels kernels = Kernels.fastest();
        try (VectorMap times = VectorMap.of(path.device, set.length, this::times, 1)) {
            double[] direction = new double[set.length];
            for (double size = 1; Vectors.squaredNorm(residual) > aim * aim; ) {
                double[] scaled = Vectors.of(set.length, k -> residual[k] / (1 + ridge[k]));
                double next = kernels.dot(scaled, residual, 0, set.length);
                kernels.addScaled(scaled, next / size, direction, 0, set.length);
                direction = scaled;
                size = next;
                double[] image = times.apply(direction)[0];
                double length = size / kernels.dot(direction, image, 0, set.length);
                if (!(length > 0 && Double.isFinite(length) && more.getAsBoolean())) {
                    return null;
                }
                kernels.addScaled(step, length, direction, 0, set.length);
                kernels.addScaled(residual, -length, image, 0, set.length);
            }
            return step;
        }
    }
}
