package dev.reprise.fit;

import dev.reprise.glm.survival.RiskSets;
import dev.reprise.matrix.Codes;
import dev.reprise.matrix.StoredMatrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.matrix.stored.Bytes;
import dev.reprise.matrix.stored.DenseStorage;
import dev.reprise.matrix.stored.NumberType;
import dev.reprise.matrix.stored.SparseStorage;
import dev.reprise.matrix.stored.Values;
import dev.reprise.score.Concordance;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/** Data sets whose matrix stays in another runtime's memory, such as Python's. That must neither change nor be freed while a fit runs. */
@Internal
public final class Buffers {
    /** How far apart the pieces of an array start. Each runs on to twice as far, or to the array's end. */
    public static final long PIECE = Bytes.PIECE;

    private Buffers() {}

    /** An array of a NumPy type, such as {@code <f8}. */
    public static Values array(ByteBuffer[] pieces, String type) {
        return new Values(
                Bytes.of(List.of(pieces)),
                0,
                NumberType.named(type.substring(1))
                        .orElseThrow(
                                () -> new BadInputException("an array of the type " + type + " holds no real numbers")),
                type.startsWith(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    }

    /** For each fit: its penalty, intercept, certificate and rounds, and then every coefficient. */
    public static double[][] numbers(Result result) {
        return result.fits().stream()
                .map(fit -> {
                    double[] row = Arrays.copyOf(
                            new double[] {
                                fit.lambda(), fit.intercept(), fit.certificate().value(), fit.rounds()
                            },
                            4 + fit.columns());
                    for (int k = 0; k < fit.index().length; k++) {
                        row[4 + fit.index()[k]] = fit.value()[k];
                    }
                    if (fit.status() == Status.SKIPPED) {
                        Arrays.fill(row, Double.NaN);
                    }
                    return row;
                })
                .toArray(double[][]::new);
    }

    /** A copy of rows that follow one another, which cross from the other runtime in one piece. */
    public static Dataset copied(double[] values, int columns, double[][] targets) {
        double[][] rows = new double[values.length / columns][];
        for (int i = 0; i < rows.length; i++) {
            rows[i] = Arrays.copyOfRange(values, i * columns, (i + 1) * columns);
        }
        return Dataset.of(rows, targets);
    }

    /** The strides count values, not bytes. */
    public static Dataset dense(
            Values values, int rows, int columns, long rowStride, long columnStride, double[][] targets) {
        return Dataset.of(StoredMatrix.of(new DenseStorage(values, rows, columns, rowStride, columnStride)), targets);
    }

    /** Compressed rows or columns, whose indices must be sorted, distinct and in range. */
    public static Dataset sparse(
            boolean byColumns,
            int rows,
            int columns,
            Values offsets,
            Values indices,
            Values values,
            double[][] targets) {
        SparseStorage.Band all =
                new SparseStorage.Band(0, rows, byColumns ? columns : rows, 0, offsets, indices, values);
        return Dataset.of(StoredMatrix.of(new SparseStorage(rows, columns, byColumns, List.of(all))), targets);
    }

    /** Harrell's share of the comparable pairs in which the higher risk has the earlier event. */
    public static double concordance(double[] times, double[] events, double[] risks) {
        return Concordance.of(
                        new RiskSets(times, null, Codes.single(times.length)),
                        events,
                        Vectors.of(times.length, i -> 1),
                        risks,
                        false)
                .index();
    }
}
