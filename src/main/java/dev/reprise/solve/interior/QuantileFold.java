package dev.reprise.solve.interior;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Device;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Response;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.PathProblem;
import java.util.Arrays;
import java.util.stream.IntStream;

/** One response's training rows on the host, from which the interior-point method gets programs on chosen columns. */
public final class QuantileFold {
    private final Matrix matrix;
    private final PathProblem path;
    final Response response;
    private final double quantile;
    private final int outputs;
    private final boolean intercept;
    private final int[] rows;
    private final double[] weights;

    /** Less the null model's predictors. */
    private final double[] targets;

    /** Each column's centre and unit. */
    private final double[] centres;

    private final double[] units;

    /** Some columns, with the intercept's last; and the unknowns that they have. */
    record Copy(int[] columns, int[] unknowns, Products data) {}

    public QuantileFold(PathProblem path, Response response, double quantile) {
        this.path = path;
        this.response = response;
        this.quantile = quantile;
        outputs = path.loss.outputs();
        intercept = path.loss.intercepts() > 0;
        DeviceRows all = path.loss.rows().resident();
        matrix = all.host().matrix();
        double[] given = requireNonNullElse(
                all.weightsOf(new Rows.GramRequest(new int[0], new double[0], 0, response.fold(), false)),
                Vectors.of(matrix.rows() * outputs, i -> 1));
        rows = IntStream.range(0, matrix.rows())
                .filter(i -> given[i * outputs] > 0)
                .toArray();
        weights = Vectors.of(rows.length, k -> given[rows[k] * outputs] * response.unit() / response.weight());
        double[] own = all.targets()[response.target()];
        targets = Vectors.of(
                rows.length * outputs,
                k -> own[rows[k / outputs] * outputs + k % outputs] - response.intercepts()[k % outputs]);
        centres = Vectors.of(matrix.columns(), j -> path.centres(response.fold())[j * outputs]);
        units = Vectors.of(matrix.columns(), j -> path.units(response.fold())[j * outputs]);
    }

    int columns() {
        return units.length;
    }

    int outputs() {
        return outputs;
    }

    /** Whether a column's coefficients can change the fit. */
    boolean canMove(int column) {
        Penalty penalty = path.penalty;
        return units[column] != 0
                && penalty.lower(response.fold(), column * outputs) < penalty.upper(response.fold(), column * outputs);
    }

    /** A sparse column keeps its zeros, and the intercept takes up its centre. */
    private boolean isCentred(int column) {
        return !matrix.compressed() || path.training.columns.get(0).counts()[column * outputs] == matrix.rows();
    }

    Copy copy(Device device, int[] columns) {
        int width = columns.length + (intercept ? 1 : 0);
        double[] taken = Vectors.of(units.length, j -> isCentred(j) ? centres[j] : 0);
        Matrix.Builder sparse = Matrix.compressedRows(width);
        double[][] dense = new double[matrix.compressed() ? 0 : rows.length][width];
        Matrix chosen = columns.length == 0 ? Matrix.zeros(matrix.rows(), 1) : matrix.select(columns);
        for (int k = 0; k < rows.length; k++) {
            int row = k;
            Matrix.EntryVisitor put = matrix.compressed() ? sparse::add : (place, value) -> dense[row][place] = value;
            chosen.forEachInRow(
                    rows[k],
                    (place, value) -> put.visit(place, (value - taken[columns[place]]) * units[columns[place]]));
            if (intercept) {
                put.visit(width - 1, 1);
            }
            sparse.endRow();
        }
        return new Copy(
                columns,
                IntStream.range(0, width * outputs)
                        .map(k -> (k / outputs < columns.length ? columns[k / outputs] : units.length) * outputs
                                + k % outputs)
                        .toArray(),
                new Products(
                        device, matrix.compressed() ? sparse.build().compact() : Matrix.of(dense, width), outputs));
    }

    /** In the units that the user states. The unknowns outside the copy stay as {@code point} has them. */
    Program program(Copy copy, double lambda, double[] point) {
        double[] rest = targets.clone();
        double[] held = held(copy, point);
        for (int output = 0; output < outputs; output++) {
            int own = output;
            NonZeros beta = NonZeros.of(Vectors.of(units.length, j -> held[j * outputs + own] * units[j]));
            double shift = Arrays.stream(beta.index())
                    .mapToDouble(j -> held[j * outputs + own] * units[j] * centres[j])
                    .sum();
            double[] part = beta.index().length == 0 ? new double[0] : matrix.times(beta, rows);
            IntStream.range(0, part.length).forEach(k -> rest[k * outputs + own] -= part[k] - shift);
        }
        return new Program(
                copy.data,
                Vectors.of(
                        copy.unknowns.length / outputs,
                        k -> k == copy.columns.length
                                ? 1
                                : units[copy.columns[k]]
                                        * path.training.size(response.fold(), copy.columns[k] * outputs, true)),
                weights,
                rest,
                quantile,
                path.penalty.ofFold(path.tariff(response)).select(copy.unknowns),
                lambda * response.unit());
    }

    /** A point with 0 for each unknown of the copy. */
    double[] held(Copy copy, double[] point) {
        double[] held = point.clone();
        Arrays.stream(copy.unknowns).forEach(j -> held[j] = 0);
        return held;
    }

    double[] toProgram(Copy copy, double[] point) {
        return withIntercepts(copy, Vectors.pick(point, copy.unknowns), -1);
    }

    double[] fromProgram(Copy copy, double[] found, double[] others) {
        double[] own = withIntercepts(copy, found.clone(), 1);
        double[] point = others.clone();
        IntStream.range(0, own.length).forEach(k -> point[copy.unknowns[k]] = own[k]);
        return point;
    }

    /** A program's intercepts lack the null model's, and the centres that its columns have kept. */
    private double[] withIntercepts(Copy copy, double[] x, double sign) {
        for (int output = 0; intercept && output < outputs; output++) {
            double shift = response.intercepts()[output];
            for (int k = 0; k < copy.columns.length; k++) {
                int j = copy.columns[k];
                shift += isCentred(j) ? 0 : x[k * outputs + output] * units[j] * centres[j];
            }
            x[copy.columns.length * outputs + output] += sign * shift;
        }
        return x;
    }

    /** The subgradient of the loss that the rows' dual values give, at every unknown, in the solvers' units. */
    double[] gradient(double[] duals) {
        double[] sums = new double[path.problems.coordinates().count()];
        matrix.forEachBand(Vectors.range(units.length), (tile, band) -> {
            for (int k = Vectors.firstFrom(rows, tile.top()); k < rows.length && rows[k] < tile.bottom(); k++) {
                for (int output = 0; output < outputs; output++) {
                    int own = output;
                    double dual = duals[k * outputs + output];
                    band.forEachInRow(rows[k] - tile.top(), (j, value) -> sums[j * outputs + own] += dual * value);
                }
            }
        });
        for (int output = 0; output < outputs; output++) {
            double total = 0;
            for (int k = 0; k < rows.length; k++) {
                total += duals[k * outputs + output];
            }
            for (int j = 0; j < units.length; j++) {
                sums[j * outputs + output] =
                        (centres[j] * total - sums[j * outputs + output]) * units[j] / response.unit();
            }
        }
        return sums;
    }
}
