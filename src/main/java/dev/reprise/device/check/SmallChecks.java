package dev.reprise.device.check;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/** What lanes with small matrices of their own need: products, and the optimum of a penalised quadratic within bounds. */
record SmallChecks(int rows, int columns, int lanes) {
    Check check() {
        return new Check("each lane's own matrix, " + rows + " by " + columns + ", " + lanes + " lanes", this::run);
    }

    private void run(Device device) {
        double[][] matrices = Check.random(51, lanes, rows * columns);
        double[][] slopes = Check.random(52, lanes, columns);
        double[] l1 = Vectors.of(columns, j -> j % 3 * 0.2);
        double[] upper = Vectors.of(columns, j -> j % 2 == 0 ? 0.01 : Double.POSITIVE_INFINITY);
        Steps steps = new Steps();
        Block matrix = steps.state(rows * columns);
        Block slope = steps.state(columns);
        Expr zero = Expr.rowNumber(columns).times(0);
        Expr weights = Expr.rowNumber(rows).plus(1).times(1.0 / rows);
        Stage.LaneSolve solve = steps.laneSolve(
                steps.laneProduct(matrix, columns, Stage.LaneForm.GRAM, weights),
                zero,
                slope,
                steps.column(l1),
                zero.plus(0.5),
                zero.plus(-0.3),
                steps.column(upper));
        Block image = steps.laneProduct(matrix, columns, Stage.LaneForm.TIMES, solve.output());
        Block back = steps.laneProduct(matrix, columns, Stage.LaneForm.TRANSPOSED, image.times(weights));
        Field weakest = steps.report(solve.weakest());
        try (Batch batch = steps.open(device, lanes)) {
            batch.write(matrix, 0, matrices);
            batch.write(slope, 0, slopes);
            batch.run(lanes);
            double[][] points = batch.read(solve.output(), 0, lanes);
            double[][] products = batch.read(back, 0, lanes);
            for (int lane = 0; lane < lanes; lane++) {
                double[] a = matrices[lane];
                Matrix own = Matrix.of(
                        IntStream.range(0, rows)
                                .mapToObj(i -> Arrays.copyOfRange(a, i * columns, (i + 1) * columns))
                                .toArray(double[][]::new),
                        columns);
                double[] y = points[lane];
                double[] expected =
                        own.transposed().times(Vectors.times(own.times(y), Vectors.of(rows, i -> (i + 1.0) / rows)));
                Check.expect("a lane's pivot", Math.signum(weakest.get(lane)), 1, 0);
                for (int j = 0; j < columns; j++) {
                    Check.expect("a lane's product", products[lane][j], expected[j], (double) rows * columns);
                    double pushed = y[j] - (expected[j] + slopes[lane][j] + 0.5 * y[j]);
                    double best = Math.copySign(Math.max(0, Math.abs(pushed) - l1[j]), pushed);
                    Check.expect(
                            "a lane's optimum", y[j], Math.min(Math.max(best, -0.3), upper[j]), 10.0 * rows * columns);
                }
            }
        }
    }
}
