package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A Hessian as a weight for each row.
 *
 * @param border its entries between the intercept and each unknown
 */
record RowCurvature(CurvedLoss loss, double[] weights, double[] border) implements Curvature {
    @Override
    public double[][] gram(Rows.GramRequest request, double[] units, double weight) {
        DeviceMatrix matrix = loss.rows().matrix();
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

    @Override
    public Expr times(Loss.Lanes lanes, Expr v) {
        Block bent = lanes.steps()
                .hold(loss.lift(lanes, v).image().times(lanes.steps().column(weights)));
        return loss.back(lanes, bent);
    }

    @Override
    public double mass(double weight) {
        return Arrays.stream(weights).sum() / weight;
    }

    @Override
    public boolean holdsAnywhere() {
        return false;
    }
}
