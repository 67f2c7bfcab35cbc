package dev.reprise.solve.descent;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Of any row-wise loss on sparse columns, which are not centred. The image is each output's change in its predictors; and, where the outputs
 * share one whole, the mean of those changes under each row's shares, which the Hessian takes from each.
 */
final class SparseBending implements Bending {
    record Column(int[] rows, double[] values) {}

    private final Column[] columns;
    private final int[] outputOf;
    private final double[] units;

    /** By output and row: the curvatures, and their shares of the row's if those count. */
    private final double[][] weights;

    private final double @Nullable [][] shares;
    private final double[] diagonal;

    SparseBending(Column[] columns, int[] outputOf, double[] units, double[][] weights, boolean shared) {
        this.columns = columns;
        this.outputOf = outputOf;
        this.units = units;
        this.weights = weights;
        double[] totals = new double[weights[0].length];
        Arrays.stream(weights).forEach(own -> Kernels.scalar().addScaled(totals, 1, own, 0, own.length));
        shares = shared
                ? Arrays.stream(weights).map(own -> Vectors.over(own, totals)).toArray(double[][]::new)
                : null;
        diagonal = Vectors.of(columns.length, this::measured);
    }

    private double measured(int unknown) {
        Column column = columns[unknown];
        double sum = 0;
        for (int k = 0; k < column.rows.length; k++) {
            int row = column.rows[k];
            sum += column.values[k]
                    * column.values[k]
                    * weights[outputOf[unknown]][row]
                    * (shares == null ? 1 : 1 - shares[outputOf[unknown]][row]);
        }
        return sum * units[unknown] * units[unknown];
    }

    @Override
    public double diagonal(int unknown) {
        return diagonal[unknown];
    }

    @Override
    public Image image() {
        return new Changes();
    }

    private final class Changes implements Image {
        private final double[][] image = new double[weights.length + (shares == null ? 0 : 1)][weights[0].length];

        @Override
        public double[][] values() {
            return image;
        }

        @Override
        public double slope(int unknown) {
            int[] rows = columns[unknown].rows;
            double[] values = columns[unknown].values;
            double[] own = image[outputOf[unknown]];
            double[] means = image[image.length - 1];
            double[] weighted = weights[outputOf[unknown]];
            double sum = 0;
            for (int k = 0; k < rows.length; k++) {
                sum += values[k] * weighted[rows[k]] * (shares == null ? own[rows[k]] : own[rows[k]] - means[rows[k]]);
            }
            return sum * units[unknown];
        }

        @Override
        public void move(int unknown, double change) {
            int[] rows = columns[unknown].rows;
            double[] values = columns[unknown].values;
            double[] own = image[outputOf[unknown]];
            double scale = change * units[unknown];
            for (int k = 0; k < rows.length; k++) {
                own[rows[k]] += scale * values[k];
            }
            if (shares != null) {
                double[] means = image[weights.length];
                double[] share = shares[outputOf[unknown]];
                for (int k = 0; k < rows.length; k++) {
                    means[rows[k]] += scale * values[k] * share[rows[k]];
                }
            }
        }

        @Override
        public double squares() {
            double sum = 0;
            for (int k = 0; k < weights.length; k++) {
                for (int i = 0; i < weights[k].length; i++) {
                    double change = image[k][i] - (shares == null ? 0 : image[weights.length][i]);
                    sum += weights[k][i] * change * change;
                }
            }
            return sum;
        }
    }
}
