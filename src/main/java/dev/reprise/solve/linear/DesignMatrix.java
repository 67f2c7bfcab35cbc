package dev.reprise.solve.linear;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Operator;
import dev.reprise.device.ScaledOperator;
import dev.reprise.device.WeightedOperator;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Routes;
import dev.reprise.solve.TrainingSet;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A matrix as given, on the device: centred if there is an intercept, with its rows scaled by their weights' roots. */
public final class DesignMatrix {
    /** A wider pass gains nothing. */
    public static final int LANES = 64;

    /** Their mean is 1. */
    final double @Nullable [] weights;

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

    private final boolean intercept;
    private final double @Nullable [] roots;

    public DesignMatrix(Context context, Data data, boolean intercept) {
        this.intercept = intercept;
        labels = data.labels();
        double[] given = data.weights();
        double mean = given == null ? 1 : Arrays.stream(given).average().orElseThrow();
        weights = given == null ? null : Vectors.of(given.length, i -> given[i] / mean);
        roots = weights == null ? null : Arrays.stream(weights).map(Math::sqrt).toArray();
        training = new TrainingSet(
                context, new Observations(data.matrix(), data.targets(), weights, null, 0), data.labels(), intercept);
        Moments moments = training.columns.get(0);
        host = ((Observations) training.source).matrix();
        centres = intercept ? moments.means() : new double[host.columns()];

        norms = Vectors.of(
                centres.length,
                j -> Math.sqrt(rows()) * Math.hypot(moments.means()[j] - centres[j], moments.deviation(j)));
        targets = data.targets().clone();
        for (int t = 0; (intercept || weights != null) && t < targets.length; t++) {
            double[] target = targets[t];
            double centre = intercept ? training.targets.get(0).means()[t] : 0;
            targets[t] = Vectors.of(target.length, i -> root(i) * (target[i] - centre));
        }
        matrix = context.device().load(host);
    }

    int rows() {
        return host.rows();
    }

    public int columns() {
        return host.columns();
    }

    /** The columns that are not left out. */
    int[] usable() {
        return IntStream.range(0, columns()).filter(j -> norms[j] > 0).toArray();
    }

    /** The centred matrix, with each column multiplied by its scale. */
    public Operator scaled(double[] scales) {
        Operator scaled = !intercept && Arrays.stream(scales).allMatch(scale -> scale == 1)
                ? matrix
                : new ScaledOperator(matrix, intercept ? centres : null, scales);
        return roots == null ? scaled : new WeightedOperator(scaled, roots);
    }

    /** The same with no scales. A constant column is exactly zero in it. */
    Operator centred() {
        return scaled(Vectors.of(norms.length, j -> norms[j] == 0 && centres[j] != 0 ? 0 : 1));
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

    Rounding rounded(int target, double[] coefficients) {
        return Rounding.of(training, intercept, training.targets.get(0).means()[target], coefficients);
    }

    Routes.Shape shape(Device device) {
        return new Routes.Shape(device.speeds(), rows(), host.entries());
    }
}
