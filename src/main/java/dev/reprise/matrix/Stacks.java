package dev.reprise.matrix;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Puts matrices in memory one below another. */
public final class Stacks {
    private Stacks() {}

    /** Dense rows of one kind are shared, not copied. */
    public static Matrix of(List<Matrix> bands) {
        Matrix first = bands.get(0);
        int columns = first.columns();
        if (bands.size() == 1) {
            return first;
        }
        if (bands.stream().allMatch(FloatMatrix.class::isInstance)) {
            return new FloatMatrix(
                    bands.stream()
                            .flatMap(band -> Arrays.stream(((FloatMatrix) band).values()))
                            .toArray(float[][]::new),
                    columns);
        }
        if (bands.stream().allMatch(Genotypes.class::isInstance)
                && bands.subList(0, bands.size() - 1).stream()
                        .allMatch(band -> band.rows() % Genotypes.CALLS_PER_WORD == 0)) {
            return ofCalls(bands.stream().map(Genotypes.class::cast).toList());
        }
        if (bands.stream().allMatch(DenseRows.class::isInstance)) {
            return new DenseMatrix(
                    bands.stream()
                            .flatMap(band -> Arrays.stream(
                                    (band instanceof DenseMatrix same ? same : ((DenseRows) band).widened()).values()))
                            .toArray(double[][]::new),
                    columns);
        }
        int[] offsets = new int[bands.stream().mapToInt(Matrix::rows).sum() + 1];
        int[] indices = new int
                [Math.toIntExact(bands.stream().mapToLong(Matrix::entries).sum())];
        double[] values = new double[indices.length];
        int row = 0;
        for (Matrix band : bands) {
            for (int i = 0; i < band.rows(); i++) {
                int next = ++row;
                offsets[next] = offsets[next - 1];
                band.forEachInRow(i, (column, value) -> {
                    indices[offsets[next]] = column;
                    values[offsets[next]++] = value;
                });
            }
        }
        return new SparseMatrix(columns, offsets, indices, values);
    }

    private static Genotypes ofCalls(List<Genotypes> bands) {
        return new Genotypes(
                bands.stream().mapToInt(Genotypes::rows).sum(),
                bands.stream().flatMap(band -> Arrays.stream(band.words())).toArray(int[][]::new),
                bands.get(0).fills(),
                IntStream.range(0, bands.get(0).covariates().length)
                        .mapToObj(k -> bands.stream()
                                .flatMapToDouble(band -> Arrays.stream(band.covariates()[k]))
                                .toArray())
                        .toArray(double[][]::new));
    }
}
