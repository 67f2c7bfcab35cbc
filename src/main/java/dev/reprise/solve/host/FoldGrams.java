package dev.reprise.solve.host;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.Response;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.PathProblem;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Every fold's Gram matrix of all the columns, for the price of one: each is the total less that of the rows that it holds out. */
final class FoldGrams {
    /** A fold that keeps less than this of a column's spread would lose digits in the subtraction. */
    private static final double LEAST_SHARE = 1e-4;

    private final PathProblem path;
    private final int[] columns;
    private final List<double[][]> heldOut;
    private final double[][] total;
    private final Map<Integer, double[][]> byFold = new HashMap<>();

    FoldGrams(PathProblem path) {
        this.path = path;
        columns = IntStream.range(0, path.problems.coordinates().count()).toArray();
        int folds = path.training.columns.size() - 1;
        heldOut = path.loss
                .rows()
                .grams(IntStream.rangeClosed(Math.min(1, folds), folds)
                        .mapToObj(fold -> new Rows.GramRequest(columns, path.centres(0), 0, fold, fold > 0))
                        .toList());
        total = folds == 0
                ? heldOut.get(0)
                : Arrays.stream(heldOut.get(0))
                        .map(row -> new double[row.length])
                        .toArray(double[][]::new);
        for (int fold = 0; fold < folds; fold++) {
            for (int i = 0; i < total.length; i++) {
                Kernels.scalar().addScaled(total[i], 1, heldOut.get(fold)[i], 0, i + 1);
            }
        }
    }

    void fill(GramCache cache, Response response) {
        cache.replace(columns, byFold.computeIfAbsent(response.fold(), fold -> {
            Rows.GramRequest request = cache.request(columns, 0);
            cache.complete(request, fold == 0 ? total : triangle(request, response.weight()));
            return cache.values();
        }));
    }

    private double[][] triangle(Rows.GramRequest request, double weight) {
        int fold = request.fold();
        double[] squares = path.training.columns.get(fold).squares();
        if (Arrays.stream(columns)
                .anyMatch(j -> path.units(fold)[j] != 0
                        && squares[j]
                                < LEAST_SHARE * path.training.columns.get(0).squares()[j])) {
            return path.loss.rows().grams(List.of(request)).get(0);
        }
        double[] moved = Vectors.of(columns.length, j -> request.centres()[j] - path.centres(0)[j]);
        double[][] own = heldOut.get(fold - 1);
        for (int i = 0; i < own.length; i++) {
            for (int j = 0; j <= i; j++) {
                own[i][j] = total[i][j] - own[i][j] - weight * moved[i] * moved[j];
            }
        }
        return own;
    }
}
