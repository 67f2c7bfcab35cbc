package dev.reprise.fit;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.problem.LogisticLoss;
import dev.reprise.problem.RegressionOracle;
import dev.reprise.problem.RegressionProblems;
import dev.reprise.problem.Rows;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The logistic loss's Hessian at one point, as a weight for each row.
 *
 * @param border its entries between the intercept and each unknown
 */
record Curvature(double[] weights, double[] border) {
    static Curvature at(Device device, RegressionProblems problems, int problem, double[] point) {
        LogisticLoss loss = (LogisticLoss) problems.loss();
        Steps steps = new Steps();
        RegressionOracle oracle = problems.bind(steps);
        Block x = steps.state(point.length);
        Block weights =
                steps.hold(loss.newtonWeights(oracle.context(), oracle.lift(x).image()));
        Block border = steps.hold(loss.back(oracle.context(), weights, steps.sum(weights)));
        try (Batch batch = steps.open(device, 1)) {
            oracle.assign(0, problem);
            batch.write(x, 0, point);
            batch.run(1);
            return new Curvature(batch.read(weights, 0, 1)[0], batch.read(border, 0, 1)[0]);
        }
    }

    /** The triangle of a request, whose columns may include the intercept, in the units that {@link GramCache} expects. */
    double[][] gram(DeviceMatrix matrix, Rows.GramRequest request, double[] units, double weight) {
        int[] columns = request.columns();
        int[] places = IntStream.range(0, columns.length)
                .filter(k -> columns[k] < matrix.columns())
                .toArray();
        int known = (int) Arrays.stream(places).filter(k -> k < request.known()).count();
        double[][] products = known == places.length
                ? new double[0][]
                : matrix.gram(
                        Arrays.stream(places).map(k -> columns[k]).toArray(),
                        Vectors.pick(request.centres(), places),
                        known,
                        weights);
        double[][] triangle = new double[columns.length - request.known()][];
        for (int i = request.known(), row = 0; i < columns.length; i++) {
            boolean intercept = columns[i] == matrix.columns();
            double[] own = intercept ? new double[0] : products[row++];
            triangle[i - request.known()] = new double[i + 1];
            for (int j = 0, next = 0; j <= i; j++) {
                int other = intercept ? columns[j] : columns[i];
                triangle[i - request.known()][j] = intercept || columns[j] == matrix.columns()
                        ? border[other] * weight / units[other]
                        : own[next++];
            }
        }
        return triangle;
    }

    /** The true curvature over a step, as a multiple of the model's. */
    static double stiffness(GramCache model, Anchor from, double[] to, double[] gradient) {
        double[] step =
                Vectors.of(model.columns().length, k -> to[model.columns()[k]] - from.point()[model.columns()[k]]);
        double measured = 0;
        double modelled = 0;
        for (int k = 0; k < step.length; k++) {
            if (step[k] != 0) {
                measured += step[k] * (gradient[model.columns()[k]] - from.gradient()[model.columns()[k]]);
                modelled += step[k] * Kernels.fastest().dot(model.values()[k], step, 0, step.length);
            }
        }
        return measured > 0 && modelled > 0 ? Math.max(0.5, Math.min(4, measured / modelled)) : 1;
    }
}
