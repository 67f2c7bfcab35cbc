package dev.reprise.device;

import static java.util.Objects.requireNonNull;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A matrix for several outputs at once: row i·K + k and column j·K + k belong to output k. The outputs are lanes of one product.
 *
 * @param pairs its columns, by their numbers in the whole stack
 * @param used the columns of the data that {@code plain} holds, in order
 */
public record StackedMatrix(
        Device device, Matrix host, int outputs, int[] pairs, int[] used, DeviceMatrix plain, Operator map)
        implements DeviceMatrix {
    public static StackedMatrix of(Device device, Matrix host, DeviceMatrix loaded, int outputs) {
        return new StackedMatrix(
                device,
                host,
                outputs,
                IntStream.range(0, host.columns() * outputs).toArray(),
                IntStream.range(0, host.columns()).toArray(),
                loaded,
                loaded.interleaved(outputs));
    }

    @Override
    public boolean isStreamed() {
        return plain.isStreamed();
    }

    @Override
    public int rows() {
        return map.rows();
    }

    @Override
    public int columns() {
        return pairs.length;
    }

    @Override
    public Expr times(Steps steps, Expr x) {
        return map.times(steps, x);
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        return map.transposedTimes(steps, r);
    }

    /** Of the whole stack. Sparse columns that few outputs use are copied for just those. */
    @Override
    public DeviceMatrix select(int[] chosen) {
        int[] columns = Arrays.stream(chosen)
                .map(pair -> pair / outputs)
                .distinct()
                .sorted()
                .toArray();
        if (host instanceof SparseMatrix sparse && chosen.length < columns.length * outputs) {
            SparseMatrix byPair = sparse.transposed()
                    .selectRows(
                            Arrays.stream(chosen).map(pair -> pair / outputs).toArray());
            for (int k = 0; k < chosen.length; k++) {
                for (int e = byPair.offsets()[k]; e < byPair.offsets()[k + 1]; e++) {
                    byPair.indices()[e] = byPair.indices()[e] * outputs + chosen[k] % outputs;
                }
            }
            return device.load(
                    new SparseMatrix(rows(), byPair.offsets(), byPair.indices(), byPair.values()).transposed());
        }
        DeviceMatrix copy = plain.select(columns);
        int[] places = Arrays.stream(chosen)
                .map(pair -> Arrays.binarySearch(columns, pair / outputs) * outputs + pair % outputs)
                .toArray();
        Operator all = copy.interleaved(outputs);
        return new StackedMatrix(
                device,
                host,
                outputs,
                chosen,
                columns,
                copy,
                places.length == all.columns() ? all : all.after(Selection.of(places, all.columns())));
    }

    @Override
    public double[][] gram(int[] columns, double[] centres, int known, double @Nullable [] weights) {
        return gram(columns, centres, known, requireNonNull(weights), false, 0);
    }

    /**
     * Outputs that share one whole have the Hessian Σ wₖ·wₗ/Σw · (eₖ − eₗ)(eₖ − eₗ)ᵀ in each row, over their pairs. Rows that weigh
     * less than {@code negligible} times a pair's mean are left out of it.
     */
    public double[][] gram(
            int[] columns, double[] centres, int known, double[] weights, boolean shared, double negligible) {
        double[][] triangle = IntStream.range(known, columns.length)
                .mapToObj(i -> new double[i + 1])
                .toArray(double[][]::new);
        int length = plain.rows();
        double[] sums = Vectors.of(
                shared ? length : 0,
                i -> Arrays.stream(weights, i * outputs, (i + 1) * outputs).sum());
        for (int pair = 0; pair < outputs * outputs; pair++) {
            int one = pair / outputs;
            int other = pair % outputs;
            if (shared ? one < other : one == other) {
                double[] own = Vectors.of(
                        length,
                        i -> weights[i * outputs + one]
                                * (shared && sums[i] > 0 ? weights[i * outputs + other] / sums[i] : 1));
                double least = negligible * Arrays.stream(own).sum() / length;
                int[] places = IntStream.range(0, columns.length)
                        .filter(k -> pairs[columns[k]] % outputs == one || pairs[columns[k]] % outputs == other)
                        .toArray();
                add(
                        triangle,
                        columns,
                        centres,
                        known,
                        places,
                        Arrays.stream(own)
                                .map(weight -> weight < least ? 0 : weight)
                                .toArray());
            }
        }
        return triangle;
    }

    /** One Gram matrix of the data's columns serves the places of one output, or of two. */
    private void add(double[][] triangle, int[] columns, double[] centres, int known, int[] places, double[] weights) {
        Map<Integer, Integer> lastPlace = new HashMap<>();
        Arrays.stream(places).forEach(k -> lastPlace.put(pairs[columns[k]] / outputs, k));
        int[] distinct = lastPlace.values().stream().mapToInt(k -> k).sorted().toArray();
        int old = (int) Arrays.stream(distinct).filter(k -> k < known).count();
        if (old == distinct.length) {
            return;
        }
        double[][] products = plain.gram(
                Arrays.stream(distinct)
                        .map(k -> Arrays.binarySearch(used, pairs[columns[k]] / outputs))
                        .toArray(),
                Vectors.pick(centres, distinct),
                old,
                weights);
        int[] at = Arrays.stream(places)
                .map(k -> Arrays.binarySearch(distinct, requireNonNull(lastPlace.get(pairs[columns[k]] / outputs))))
                .toArray();
        int[] output =
                Arrays.stream(places).map(k -> pairs[columns[k]] % outputs).toArray();
        for (int a = 0; a < places.length; a++) {
            for (int b = 0; places[a] >= known && b <= a; b++) {
                double product = products[Math.max(at[a], at[b]) - old][Math.min(at[a], at[b])];
                triangle[places[a] - known][places[b]] += output[a] == output[b] ? product : -product;
            }
        }
    }

    @Override
    public void close() {
        plain.close();
    }
}
