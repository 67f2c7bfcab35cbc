package dev.reprise.glm;

import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A Hessian as rows that are weighted by their curvatures.
 *
 * @param border its entries between each intercept and each unknown
 */
record RowCurvature(CurvedLoss loss, Rows rows, double[][] border) implements Curvature {
    static RowCurvature of(Device device, RegressionProblems problems, int problem, CurvedLoss loss, Rows rows) {
        if (loss.intercepts() == 0) {
            return new RowCurvature(loss, rows, new double[0][]);
        }
        Curvature plain = new RowCurvature(loss, rows, new double[0][]);
        int count = problems.dimension();
        try (VectorMap map = VectorMap.of(
                device, count, (steps, v) -> plain.times(problems.lanesOf(steps, problem), v), loss.intercepts())) {
            return new RowCurvature(
                    loss,
                    rows,
                    map.apply(IntStream.range(loss.columns(), count)
                            .mapToObj(j -> Vectors.scatter(new double[] {1}, new int[] {j}, count))
                            .toArray(double[][]::new)));
        }
    }

    @Override
    public double[][] gram(Rows.GramRequest request, double[] units, double weight) {
        int[] columns = request.columns();
        int count = loss.columns();
        int[] places = IntStream.range(0, columns.length)
                .filter(k -> columns[k] < count)
                .toArray();
        int known = (int) Arrays.stream(places).filter(k -> k < request.known()).count();
        double[][] products = known == places.length
                ? new double[0][]
                : rows.grams(List.of(new Rows.GramRequest(
                                Arrays.stream(places).map(k -> columns[k]).toArray(),
                                Vectors.pick(request.centres(), places),
                                known,
                                0,
                                false)))
                        .get(0);
        double[][] triangle = new double[columns.length - request.known()][];
        for (int i = request.known(), row = 0; i < columns.length; i++) {
            double[] own = columns[i] >= count ? new double[0] : products[row++];
            triangle[i - request.known()] = new double[i + 1];
            for (int j = 0, next = 0; j <= i; j++) {
                int later = Math.max(columns[i], columns[j]);
                int earlier = Math.min(columns[i], columns[j]);
                triangle[i - request.known()][j] =
                        later >= count ? border[later - count][earlier] * weight / units[earlier] : own[next++];
            }
        }
        return triangle;
    }

    /** Shares do not change when all the intercepts rise alike. No gradient points that way, so it may as well be curved. */
    @Override
    public Expr times(SmoothPart.Lanes lanes, Expr v) {
        Rows.Sums sums = loss.pass(lanes, rows, v);
        Expr product = loss.inUnknowns(lanes, sums.gradient(), sums.slope());
        if (!loss.family().sharesOutputs() || loss.intercepts() == 0) {
            return product;
        }
        Expr common =
                lanes.steps().sum(loss.isIntercept().choose(v, Expr.of(0))).times(levelCurvature(loss));
        return product.plus(loss.isIntercept().choose(common, Expr.of(0)));
    }

    /** What each pair of intercepts gets for that. */
    static double levelCurvature(CurvedLoss loss) {
        return 0.1 / loss.outputs() / loss.outputs();
    }

    @Override
    public double mass() {
        return IntStream.range(0, border.length)
                .mapToDouble(k -> border[k][loss.columns() + k])
                .max()
                .orElse(0);
    }

    @Override
    public boolean holdsAnywhere() {
        return false;
    }
}
