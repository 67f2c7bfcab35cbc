package dev.reprise.solve.path;

import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Watch;
import dev.reprise.glm.Curvature;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.TrainingSet;
import dev.reprise.solve.linear.DesignMatrix;
import dev.reprise.solve.linear.PivotedFactor;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The Hessian of one problem's loss and ridge at one point, on some unknowns: as products with the data, or as a factor. */
final class Hessian {
    private static final double NO_PRICE = 1e-24;

    final int[] set;
    private final Device device;
    private final Watch watch;
    private final RegressionProblems problems;

    private final TrainingSet training;
    private final int problem;
    private final int fold;
    private final Curvature curvature;
    private final double[] ridge;

    /**
     * The places of each column that has at most a ridge in every class. Raising them all alike leaves the loss as it is, so
     * their best level is 0, and that way may as well be curved: else rounding would pass for a tiny pivot.
     */
    private final List<int[]> level;

    private @Nullable PivotedFactor factor;

    Hessian(Context context, RegressionProblems problems, RowLoss loss, TrainingSet training, Iterate at, int[] set) {
        this(context, problems, loss, training, at, set, 0);
    }

    /** {@code damping} is added to the diagonal, which shortens a step most where the loss seems flattest. */
    Hessian(
            Context context,
            RegressionProblems problems,
            RowLoss loss,
            TrainingSet training,
            Iterate at,
            int[] set,
            double damping) {
        device = context.device();
        watch = context.watch();
        this.problems = problems;

        this.training = training;
        this.set = set;
        problem = at.problem;
        fold = problems.response(problem).fold();
        curvature = loss.curvature(device, problems, problem, at.point, false);
        ridge = Arrays.stream(ridge(problem)).map(own -> own + damping).toArray();
        level = loss.family().sharesOutputs() ? freeColumns(loss.outputs()) : List.of();
    }

    private List<int[]> freeColumns(int outputs) {
        Penalty penalty = problems.coordinates().penalty();
        return IntStream.range(0, set.length)
                .filter(k -> set[k] < training.shifts.length
                        && problems.lambdas()[problem] * penalty.l1(fold, set[k]) < NO_PRICE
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

    /** Adds the curvature that is given to each free column's common level. */
    private void bendLevels(double[] v, double[] image) {
        for (int[] places : level) {
            double bend = curvature.mass()
                    * Arrays.stream(places).mapToDouble(k -> v[k]).sum()
                    / places.length;
            Arrays.stream(places).forEach(k -> image[k] += bend);
        }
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
        return Vectors.of(
                set.length,
                k -> problems.lambdas()[other]
                        * problems.coordinates().penalty().l2(fold, set[k]));
    }

    /** Whether another problem has this Hessian, wherever its point is. */
    boolean serves(int other) {
        return curvature.holdsAnywhere()
                && problems.response(other).fold() == fold
                && Arrays.equals(ridge, ridge(other));
    }

    /** Lets {@code work} multiply by it, so many vectors at a time. */
    <T> T withProducts(int lanes, Function<UnaryOperator<double[][]>, T> work) {
        Steps steps = new Steps();
        RegressionOracle oracle = problems.bind(steps);
        Block v = steps.state(problems.dimension());
        try (VectorMap map = new VectorMap(device, steps, v, curvature.times(oracle.lanes(), v), lanes)) {
            IntStream.range(0, map.lanes()).forEach(lane -> oracle.assign(lane, problem));
            return work.apply(vectors -> {
                double[][] images = new double[vectors.length][];
                for (int first = 0; first < images.length; first += lanes) {
                    double[][] wave = Arrays.copyOfRange(vectors, first, Math.min(images.length, first + lanes));
                    System.arraycopy(
                            Vectors.pickEach(map.apply(Vectors.scatterEach(wave, set, problems.dimension())), set),
                            0,
                            images,
                            first,
                            wave.length);
                }
                for (int k = 0; k < images.length; k++) {
                    Kernels.scalar().addScaled(images[k], 1, Vectors.times(ridge, vectors[k]), 0, set.length);
                    bendLevels(vectors[k], images[k]);
                }
                return images;
            });
        }
    }

    PivotedFactor factor() {
        if (factor == null) {
            Response response = problems.response(problem);
            double[] units = problems.coordinates().units()[fold];
            GramCache cache = new GramCache(problems.coordinates().centres()[fold], units, response);
            Rows.GramRequest request = cache.request(set, 0);
            cache.complete(request, curvature.gram(request, units, response.weight()));
            double[][] gram = cache.values();
            double mass = curvature.mass();
            IntStream.range(0, set.length).forEach(k -> gram[k][k] += ridge[k]);
            level.forEach(places -> Arrays.stream(places)
                    .forEach(k -> bendLevels(Vectors.of(set.length, j -> j == k ? 1 : 0), gram[k])));
            double[] centres = request.centres();
            double[] means = Vectors.of(
                    set.length, k -> centres[k] + (set[k] < training.shifts.length ? training.shifts[set[k]] : 0));
            UnaryOperator<double[]> uncentred = by -> Vectors.of(
                    set.length, k -> Math.sqrt(Math.abs(gram[k][k]) + mass * Math.pow(by[k] * units[set[k]], 2)));
            factor = new PivotedFactor(
                    gram,
                    uncentred.apply(centres),
                    uncentred.apply(means),
                    vectors ->
                            withProducts(Math.min(vectors.length, DesignMatrix.LANES), times -> times.apply(vectors)),
                    watch::poll);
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
        return withProducts(1, times -> {
                    double[] direction = new double[set.length];
                    for (double size = 1; Vectors.squaredNorm(residual) > aim * aim; ) {
                        double[] scaled = Vectors.of(set.length, k -> residual[k] / (1 + ridge[k]));
                        double next = kernels.dot(scaled, residual, 0, set.length);
                        kernels.addScaled(scaled, next / size, direction, 0, set.length);
                        direction = scaled;
                        size = next;
                        double[] image = times.apply(new double[][] {direction})[0];
                        double length = size / kernels.dot(direction, image, 0, set.length);
                        if (!(length > 0 && Double.isFinite(length) && more.getAsBoolean())) {
                            return false;
                        }
                        kernels.addScaled(step, length, direction, 0, set.length);
                        kernels.addScaled(residual, -length, image, 0, set.length);
                    }
                    return true;
                })
                ? step
                : null;
    }
}
