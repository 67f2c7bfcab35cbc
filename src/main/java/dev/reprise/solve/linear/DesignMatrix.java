package dev.reprise.solve.linear;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Cache;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.CachedRows;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Factoring;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A matrix as given, on the device: centred if there is an intercept, with its rows scaled by their weights' roots. */
public final class DesignMatrix {
    /** A wider pass gains nothing. */
    public static final int LANES = 64;

    /** As they were given. The roots are those of weights whose mean is 1. */
    private final double @Nullable [] weights;

    private final int[] usable;

    final TrainingSet training;
    final Labels labels;

    public final Matrix host;
    public final DeviceMatrix matrix;

    /** What is still to be taken from each column of {@link #matrix}. */
    final double[] centres;

    /** The norms of the centred columns; 0 for a column that is left out. */
    public final double[] norms;

    /** Each less its mean if there is an intercept. */
    public final double[][] targets;

    final boolean intercept;
    private final double @Nullable [] roots;

    public DesignMatrix(Context context, Data data, boolean intercept) {
        this.intercept = intercept;
        labels = data.labels();
        double[] given = data.weights();
        weights = given;
        double mean = given == null ? 1 : Arrays.stream(given).average().orElseThrow();
        roots = given == null ? null : Vectors.of(given.length, i -> Math.sqrt(given[i] / mean));
        training = new TrainingSet(
                context,
                new Observations(data.matrix(), data.targets(), given, null, 0),
                data.labels(),
                intercept,
                true);
        Moments moments = training.columns.get(0);
        CachedRows rows = training.source.local().orElseThrow();
        host = rows.rows().matrix();
        centres = intercept ? moments.means() : new double[host.columns()];

        norms = Vectors.of(
                centres.length,
                j -> Math.sqrt(rows()) * Math.hypot(moments.means()[j] - centres[j], moments.deviation(j)));
        usable = IntStream.range(0, norms.length).filter(j -> norms[j] > 0).toArray();
        targets = data.targets().clone();
        context.workers().run(intercept || given != null ? targets.length : 0, (t, worker) -> {
            double[] target = targets[t].clone();
            double centre = centre(t);
            for (int i = 0; i < target.length; i++) {
                target[i] = root(i) * (target[i] - centre);
            }
            targets[t] = target;
        });
        matrix = rows.load(context.device()).matrix();
    }

    double centre(int target) {
        return intercept ? training.targets.get(0).means()[target] : 0;
    }

    /** What tells this matrix from others in a cache. */
    List<?> key() {
        return Cache.key(matrix, weights, intercept);
    }

    LinearSystem system(double ridge) {
        return new LinearSystem(centred(), targets, norms, ridge, host.entries());
    }

    boolean wide() {
        return rows() < usable.length;
    }

    /** The memory that the data takes on the host. */
    long bytes() {
        return (long) host.bytes() + 2L * Double.BYTES * targets.length * rows();
    }

    /** What it takes to factor the Gram matrix of the rows, or of the columns. */
    Factoring factoring(Device device, boolean ofRows) {
        int side = ofRows ? rows() : usable.length;
        return Factoring.of(device, bytes(), shape(device).gram(side, ofRows ? usable.length : rows()), side);
    }

    /** The columns' norms as the products see them, with a ridge's rows below. */
    double[] sizes(double ridge) {
        return Vectors.of(
                norms.length,
                j -> norms[j] == 0 ? 0 : Math.sqrt(norms[j] * norms[j] + rows() * centres[j] * centres[j] + ridge));
    }

    int rows() {
        return host.rows();
    }

    public int columns() {
        return host.columns();
    }

    /** The columns that are not left out. */
    int[] usable() {
        return usable;
    }

    /** The centred matrix, with each column multiplied by its scale. */
    public CentredMatrix scaled(double[] scales) {
        return new CentredMatrix(matrix, intercept ? centres : null, scales, roots);
    }

    /** The same with no scales. A column that is left out is exactly zero in it. */
    CentredMatrix centred() {
        return scaled(Vectors.of(norms.length, j -> norms[j] == 0 ? 0 : 1));
    }

    /** That of the rows with any weight, once they are centred. */
    int largestRank() {
        return (int) IntStream.range(0, rows()).filter(i -> root(i) > 0).count() - (intercept ? 1 : 0);
    }

    double root(int row) {
        return roots == null ? 1 : roots[row];
    }

    /** The columns' norms before any centring. */
    double[] givenSizes() {
        return Vectors.of(norms.length, j -> Math.sqrt(rows()) * training.size(0, j, true));
    }

    /** The centred matrix times one vector, on the host. */
    public double[] times(double[] x) {
        double[] product = host.times(x);
        double shift = Kernels.scalar().dot(centres, x, 0, x.length);
        return Vectors.of(product.length, i -> root(i) * (product[i] - shift));
    }

    /** Each point's squared errors on its target, summed with other weights than those of the fit. */
    public double[] errors(
            Device device, double[][] points, IntUnaryOperator targetOf, double[][] given, double[] others) {
        Steps steps = new Steps();
        Block x = steps.state(columns());
        Block y = steps.state(rows());
        Field centre = steps.input();
        Expr fitted = new CentredMatrix(matrix, intercept ? centres : null, Vectors.of(columns(), j -> 1), null)
                .times(steps, x);
        Field sum =
                steps.report(steps.sum(y.minus(centre).minus(fitted).squared().times(steps.column(others))));
        int lanes =
                steps.lanesThatFit(device, Refinement.waveLanes(device, points.length, (long) rows() + columns()), 0);
        double[] errors = new double[points.length];
        try (Batch batch = steps.open(device, lanes)) {
            for (int first = 0; first < points.length; first += lanes) {
                int[] targetsOf = IntStream.range(first, Math.min(points.length, first + lanes))
                        .map(targetOf)
                        .toArray();
                IntStream.range(0, targetsOf.length).forEach(lane -> centre.set(lane, centre(targetsOf[lane])));
                batch.write(x, 0, Arrays.copyOfRange(points, first, first + targetsOf.length));
                batch.write(
                        y, 0, Arrays.stream(targetsOf).mapToObj(t -> given[t]).toArray(double[][]::new));
                batch.run(targetsOf.length);
                System.arraycopy(sum.values(), 0, errors, first, targetsOf.length);
            }
        }
        return errors;
    }

    Rounding rounded(int target, NonZeros coefficients) {
        return Rounding.of(training, intercept, training.targets.get(0).means()[target], coefficients);
    }

    Shape shape(Device device) {
        return new Shape(
                matrix.isStreamed() ? device.streaming().orElseThrow().speeds(host) : device.speeds(),
                rows(),
                host.entries());
    }

    public double[] deviations() {
        return training.deviations();
    }
}
