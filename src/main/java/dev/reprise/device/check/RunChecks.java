package dev.reprise.device.check;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** What several outputs and groups of unknowns need: sums over runs of rows, and products of interleaved vectors. */
record RunChecks(int rows, int lanes) {
    private static final int VECTORS = 3;
    private static final int COLUMNS = 4;

    List<Check> checks() {
        String size = ", " + rows + " rows, " + lanes + " lanes";
        return List.of(
                new Check("runs of rows" + size, this::runs),
                new Check("running sums" + size, this::scans),
                new Check("interleaved products" + size, this::products));
    }

    /** Each lane has runs of a length of its own, besides the common ones. */
    private void runs(Device device) {
        Steps steps = new Steps();
        Block values = steps.state(rows);
        Block keys = steps.state(rows);
        List<Block> found =
                List.of(steps.runSums(values, VECTORS), steps.runLargest(values, VECTORS), steps.runSums(values, keys));
        double[][] given = Check.random(41, lanes, rows);
        try (Batch batch = steps.open(device, lanes)) {
            batch.write(values, 0, given);
            batch.write(
                    keys,
                    0,
                    IntStream.range(0, lanes)
                            .mapToObj(lane -> Vectors.of(rows, i -> Math.floorDiv(i, runLength(lane)) % 2))
                            .toArray(double[][]::new));
            batch.run(lanes);
            for (int kind = 0; kind < found.size(); kind++) {
                double[][] results = batch.read(found.get(kind), 0, lanes);
                for (int k = 0; k < lanes * rows; k++) {
                    int length = kind == 2 ? runLength(k / rows) : VECTORS;
                    int first = k % rows / length * length;
                    DoubleStream run = Arrays.stream(given[k / rows], first, Math.min(rows, first + length));
                    Check.expect(
                            "a run",
                            results[k / rows][k % rows],
                            kind == 1 ? run.max().orElseThrow() : run.sum(),
                            length);
                }
            }
        }
    }

    /** The runs grow longer down the rows. */
    private void scans(Device device) {
        double[] links = Vectors.of(rows, i -> Integer.bitCount(i) <= 1 ? 0 : 1);
        double[][] given = Check.random(44, lanes, rows);
        for (boolean reversed : List.of(false, true)) {
            try (VectorMap map =
                    VectorMap.of(device, rows, (steps, values) -> steps.scan(values, links, reversed), lanes)) {
                double[][] found = map.apply(given);
                for (int lane = 0; lane < lanes; lane++) {
                    double sum = 0;
                    for (int step = 0; step < rows; step++) {
                        int row = reversed ? rows - 1 - step : step;
                        sum = given[lane][row] + (step == 0 ? 0 : sum * links[reversed ? row + 1 : row]);
                        Check.expect("a running sum", found[lane][row], sum, rows);
                    }
                }
            }
        }
    }

    private static int runLength(int lane) {
        return lane % 9 == 8 ? 500 : lane % 9 == 7 ? 40 : 1 + lane % 9;
    }

    private void products(Device device) {
        DenseMatrix dense = new DenseMatrix(Check.random(42, rows, COLUMNS), COLUMNS);
        double[][] given = Check.random(43, lanes, VECTORS * COLUMNS);
        for (Matrix stored : List.of(dense, SparseBuilder.of(dense))) {
            try (DeviceMatrix matrix = device.load(stored);
                    VectorMap map =
                            VectorMap.of(device, VECTORS * COLUMNS, matrix.interleaved(VECTORS)::normalTimes, lanes)) {
                double[][] found = map.apply(given);
                Matrix transposed = dense.transposed();
                for (int k = 0; k < lanes * VECTORS; k++) {
                    int own = k;
                    double[] expected = transposed.times(
                            dense.times(Vectors.of(COLUMNS, j -> given[own / VECTORS][j * VECTORS + own % VECTORS])));
                    for (int j = 0; j < COLUMNS; j++) {
                        Check.expect(
                                "an interleaved product",
                                found[k / VECTORS][j * VECTORS + k % VECTORS],
                                expected[j],
                                rows * COLUMNS);
                    }
                }
            }
        }
    }
}
