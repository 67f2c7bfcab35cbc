package dev.reprise.glm;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The Hessian of many classes on few columns, where a Gram matrix for each pair of classes would be all overhead. Between two
 * classes it is −ZᵀZ, where Z's column for (j, k) is xⱼ·wₖ/√Σw. Within a class that would cancel, so there the rows weigh wₖ·(Σw − wₖ)/Σw.
 */
final class ManyClassCurvature implements Curvature {
    private static final int SLAB_VALUES = 1 << 20;
    private static final int LEAST_SLAB_ROWS = 256;

    /** What copying a value for a Gram matrix costs, in operations. */
    private static final int PACKING = 200;

    private final CurvedLoss loss;
    private final DeviceRows rows;
    private final Matrix host;
    private final int classes;

    /** Each row's for each class in turn: wₖ/√Σw, and the root of its weight within the class. */
    private final double[] between;

    private final double[] within;
    private final double mass;

    /** Empty where the pairs' own Gram matrices, and a lane for each intercept, cost less. */
    static Optional<Curvature> ifCheaper(CurvedLoss loss, Rows rows, Response response) {
        double classes = loss.outputs();
        double columns = loss.columns() / classes;
        boolean cheaper = loss.columns() * (2.0 * loss.columns() + 3 * PACKING)
                < classes * (classes - 1) * (columns + 10) * (columns + PACKING) / 2;
        return cheaper && loss.family().sharesOutputs() && rows.isResident()
                ? Optional.of(new ManyClassCurvature(loss, rows.resident(), response))
                : Optional.empty();
    }

    private ManyClassCurvature(CurvedLoss loss, DeviceRows rows, Response response) {
        this.loss = loss;
        this.rows = rows;
        host = rows.host().matrix();
        classes = loss.outputs();
        double[] weights = requireNonNull(rows.weights());
        between = new double[weights.length];
        within = new double[weights.length];
        double[] masses = new double[classes];
        for (int first = 0; first < weights.length; first += classes) {
            double total = 0;
            for (int at = first; at < first + classes; at++) {
                within[at] = total;
                total += weights[at];
            }
            double later = 0;
            for (int at = first + classes - 1; at >= first && total > 0; at--) {
                within[at] = Math.sqrt((within[at] + later) / total * weights[at]);
                between[at] = weights[at] / Math.sqrt(total);
                masses[at - first] += within[at] * within[at];
                later += weights[at];
            }
        }
        mass = Arrays.stream(masses).max().orElseThrow() / response.weight() + levelCurvature();
    }

    private double levelCurvature() {
        return RowCurvature.levelCurvature(loss);
    }

    @Override
    public double[][] gram(Rows.GramRequest request, double[] units, double weight) {
        int[] unknowns = request.columns();
        int known = request.known();
        int[] all = IntStream.range(0, unknowns.length).toArray();
        double[][] triangle = products(request, all, between);
        Arrays.stream(triangle).forEach(row -> Arrays.setAll(row, b -> -row[b]));
        for (int k = 0; k < classes; k++) {
            int own = k;
            int[] places =
                    Arrays.stream(all).filter(a -> unknowns[a] % classes == own).toArray();
            double[][] block = products(request, places, within);
            for (int a = places.length - block.length; a < places.length; a++) {
                for (int b = 0; b <= a; b++) {
                    triangle[places[a] - known][places[b]] = block[a - places.length + block.length][b];
                }
            }
        }
        int[] intercepts =
                Arrays.stream(all).filter(a -> unknowns[a] >= loss.columns()).toArray();
        Arrays.stream(intercepts)
                .filter(a -> a >= known)
                .forEach(a -> Arrays.stream(intercepts)
                        .filter(b -> b <= a)
                        .forEach(b -> triangle[a - known][b] += levelCurvature() * weight));
        return triangle;
    }

    /** The new rows of the Gram matrix of some places of a request, with each value times its class's root in its row. */
    private double[][] products(Rows.GramRequest request, int[] places, double[] roots) {
        int known = (int) Arrays.stream(places).filter(a -> a < request.known()).count();
        double[][] sums = IntStream.range(known, places.length)
                .mapToObj(a -> new double[a + 1])
                .toArray(double[][]::new);
        int[] unknowns = Arrays.stream(places).map(a -> request.columns()[a]).toArray();
        double[] centres = Vectors.pick(request.centres(), places);
        int height = Math.min(host.rows(), Math.max(LEAST_SLAB_ROWS, SLAB_VALUES / Math.max(1, places.length)));
        double[][] slab = new double[sums.length == 0 ? 0 : height][places.length];
        for (int first = 0; first < host.rows() && sums.length > 0; first += height) {
            double[][] part = Arrays.copyOf(slab, Math.min(height, host.rows() - first));
            fill(part, first, unknowns, centres, roots);
            try (DeviceMatrix loaded = rows.device().load(Matrix.of(part, places.length))) {
                double[][] found = loaded.gram(
                        IntStream.range(0, places.length).toArray(), new double[places.length], known, null);
                IntStream.range(0, sums.length).forEach(a -> Arrays.setAll(sums[a], b -> sums[a][b] + found[a][b]));
            }
        }
        return sums;
    }

    private void fill(double[][] slab, int first, int[] unknowns, double[] centres, double[] roots) {
        int[] columnOf =
                Arrays.stream(unknowns).map(unknown -> unknown / classes).toArray();
        int[] classOf =
                Arrays.stream(unknowns).map(unknown -> unknown % classes).toArray();
        double[] scratch = new double[host.columns()];
        for (int i = 0; i < slab.length; i++) {
            double[] row = host.row(first + i, scratch);
            for (int a = 0; a < unknowns.length; a++) {
                double value = columnOf[a] < scratch.length ? row[columnOf[a]] - centres[a] : 1;
                slab[i][a] = value * roots[(first + i) * classes + classOf[a]];
            }
        }
    }

    @Override
    public Expr times(SmoothPart.Lanes lanes, Expr v) {
        return new RowCurvature(loss, rows, new double[0][]).times(lanes, v);
    }

    @Override
    public double mass() {
        return loss.intercepts() == 0 ? 0 : mass;
    }

    @Override
    public boolean holdsAnywhere() {
        return false;
    }
}
