package dev.reprise.device.check;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.RowWeights;
import dev.reprise.device.SetGrams;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** What a path in lanes needs: moments, the choice of working sets, their Gram matrices, and the way back. */
record SetChecks(int rows, int columns, int lanes) {
    private static final int GROUPS = 3;

    List<Check> checks() {
        String size = ", " + rows + " by " + columns + ", " + lanes + " lanes";
        return List.of(
                new Check("moments" + size, this::moments),
                new Check("choice of rows" + size, this::choice),
                new Check("Gram matrices of sets" + size, this::grams),
                new Check("phases and shared stores" + size, this::phases));
    }

    private int width() {
        return Math.min(lanes, 5);
    }

    /** Column 0 is constant outside fold 1, and every third value of the odd columns is 0. */
    private void moments(Device device) {
        double[][] random = Check.random(30, rows, columns);
        double[][] values = IntStream.range(0, rows)
                .mapToObj(i -> Vectors.of(
                        columns, j -> j == 0 ? i % 3 == 0 ? 7 : 0.1 : j % 2 == 1 && i % 3 == 1 ? 0 : random[i][j]))
                .toArray(double[][]::new);
        DenseMatrix dense = new DenseMatrix(values, columns);
        RowWeights weights = new RowWeights(
                rows,
                Vectors.of(rows, i -> 0.1 * ((i + 1) % 7)),
                IntStream.range(0, rows).map(i -> 1 + i % 3).toArray(),
                3);
        for (Matrix stored : List.of(dense, FloatMatrix.of(dense), SparseBuilder.of(dense))) {
            try (DeviceMatrix matrix = device.load(stored);
                    Algebra.FoldMoments found = device.algebra().moments(matrix, weights)) {
                for (int fold = 0; fold <= 3; fold++) {
                    double[] own = weights.outside(fold);
                    double total = Arrays.stream(own).sum();
                    double[] means = found.means().column(fold);
                    double[] squares = found.squares().column(fold);
                    double[][] byColumn = stored.toColumns();
                    for (int j = 0; j < columns && total > 0; j++) {
                        double[] column = byColumn[j];
                        double mean = Arrays.stream(Vectors.times(column, own)).sum() / total;
                        Check.expect("mean", means[j], mean, 10);
                        Check.expect(
                                "spread",
                                squares[j],
                                Arrays.stream(Vectors.of(rows, i -> own[i] * Math.pow(column[i] - mean, 2)))
                                        .sum(),
                                50.0 * rows);
                    }
                    Check.expect("a constant's spread", fold == 1 ? squares[0] : 0, 0, 0);
                    Check.expect("weight", squares[columns], total, rows);
                }
            }
        }
    }

    /** In group g, the lanes in turn give every fifth row from g as a member, and every fourth row is barred. */
    private void choice(Device device) {
        int width = width();
        int all = GROUPS * width;
        int size = columns / 2 + 1;
        IntBinaryOperator rank =
                (group, j) -> j % 4 == 3 ? -1 : j % 5 == group ? 2 * columns : (j * 7 + group) % columns / 2;
        Steps steps = new Steps();
        Block scores = steps.state(columns);
        Block spread = steps.state(columns);
        Stage.Choose choice = steps.choose(scores, width, 2, size);
        steps.scatter(choice.output().plus(1), choice.output(), spread);
        Field members = steps.report(choice.members());
        try (Batch batch = steps.open(device, all)) {
            batch.write(
                    scores,
                    0,
                    IntStream.range(0, all)
                            .mapToObj(lane -> Vectors.of(
                                    columns,
                                    j -> rank.applyAsInt(lane / width, j) < 0 || j % width != lane % width
                                            ? -1
                                            : rank.applyAsInt(lane / width, j) / (double) columns))
                            .toArray(double[][]::new));
            batch.run(all);
            for (int lane = 0; lane < all; lane++) {
                int group = lane / width;
                long count = IntStream.range(0, columns)
                        .filter(j -> rank.applyAsInt(group, j) > columns)
                        .count();
                double[] expected = IntStream.range(0, columns)
                        .filter(j -> rank.applyAsInt(group, j) >= 0)
                        .boxed()
                        .sorted(Comparator.comparingInt(j -> -rank.applyAsInt(group, j)))
                        .limit(Math.min(size, Math.max(2, 2 * count)))
                        .sorted()
                        .flatMapToDouble(j -> DoubleStream.of(j, j + 1))
                        .toArray();
                Check.expect("members", members.get(lane), (double) count, 0);
                Check.expect(
                        "chosen rows",
                        (double) Arrays.stream(batch.read(choice.output(), lane, 1)[0])
                                .filter(j -> j >= 0)
                                .count(),
                        expected.length / 2.0,
                        0);
                NonZeros found = batch.readNonZeros(
                                spread, new int[] {lane, lane}, new int[] {expected.length / 2, expected.length / 2})
                        .get(1);
                IntStream.range(0, expected.length)
                        .forEach(k -> Check.expect(
                                "chosen row",
                                k % 2 == 0 ? found.index()[k / 2] : found.value()[k / 2],
                                expected[k],
                                0));
            }
        }
    }

    /** Each group's set runs over the column of ones and the column of zeros. */
    private void grams(Device device) {
        int width = width();
        int all = GROUPS * width;
        int size = Math.min(columns, 20) + 2;
        double[][] a = Check.random(31, rows, columns);
        double[][] centres = Check.random(32, all, size);
        double[][] units = Check.random(33, all, size);
        double[][] xs = Check.random(34, all, size);
        double[][] weights = IntStream.range(0, all)
                .mapToObj(lane -> Vectors.of(rows, i -> (i + lane) % 3))
                .toArray(double[][]::new);
        double[][] chosen = IntStream.range(0, all)
                .mapToObj(lane -> Vectors.of(size, k -> (columns + lane / width + k) % (columns + 2) - 1))
                .toArray(double[][]::new);
        for (boolean single : new boolean[] {false, true}) {
            try (DeviceMatrix matrix = device.load(new DenseMatrix(a, columns));
                    SetGrams grams = device.algebra().setGrams(size, GROUPS, single)) {
                Steps steps = new Steps();
                List<Block> given = List.of(
                        steps.state(size), steps.state(size), steps.state(size), steps.state(rows), steps.state(size));
                steps.fill(grams, matrix, given.get(0), given.get(1), given.get(2), given.get(3));
                Block product = steps.hold(grams.times(steps, given.get(4)));
                try (Batch batch = steps.open(device, all)) {
                    List<double[][]> values = List.of(chosen, centres, units, weights, xs);
                    IntStream.range(0, given.size()).forEach(k -> batch.write(given.get(k), 0, values.get(k)));
                    batch.run(all);
                    for (int lane = 0; lane < all; lane++) {
                        int own = lane / width * width + width / 2;
                        DenseMatrix set = new DenseMatrix(
                                Arrays.stream(a)
                                        .map(row -> Vectors.of(
                                                size,
                                                k -> chosen[own][k] < 0
                                                        ? 0
                                                        : ((chosen[own][k] == columns ? 1 : row[(int) chosen[own][k]])
                                                                        - centres[own][k])
                                                                * units[own][k]))
                                        .toArray(double[][]::new),
                                size);
                        double[] expected = set.transposed().times(Vectors.times(set.times(xs[lane]), weights[own]));
                        double[] found = batch.read(product, lane, 1)[0];
                        IntStream.range(0, size)
                                .forEach(k -> Check.expect(
                                        "a set's Gram matrix",
                                        found[k],
                                        expected[k],
                                        (single ? 1e8 : 10) * rows * size));
                    }
                }
            }
        }
    }

    /** One batch counts in a store, with a field that it keeps, and another looks the counts up. */
    private void phases(Device device) {
        try (Store store = device.algebra().store(rows, lanes)) {
            Steps steps = new Steps();
            Block counts = steps.shared(store);
            Field stride = steps.input();
            Field turns = steps.computed();
            steps.set(counts, counts.plus(Expr.rowNumber(rows)));
            steps.endPhase();
            steps.set(counts, counts.plus(1000));
            steps.endPhase();
            steps.repeat(3, () -> {
                steps.set(turns, turns.plus(1));
                steps.set(counts, counts.plus(stride.times(turns)));
            });
            steps.endPhase();
            Field seen = steps.report(turns);
            try (Batch batch = steps.open(device, lanes)) {
                Arrays.setAll(stride.values(), lane -> lane);
                batch.run(lanes, new int[] {1, 0, 2});
                Check.expect("repeated stages", seen.get(lanes - 1), 6, 0);
            }
            try (VectorMap lookUp =
                    VectorMap.of(device, 1, (other, row) -> other.table(store).lookUp(row, Expr.of(lanes - 1)), 1)) {
                Check.expect(
                        "a shared store",
                        lookUp.apply(new double[] {rows - 1})[0][0],
                        rows - 1 + 21.0 * (lanes - 1),
                        0);
            }
        }
    }
}
