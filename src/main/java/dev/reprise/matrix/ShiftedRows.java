package dev.reprise.matrix;

/** Dense rows less a number for each column, which is taken off as they are read. */
public record ShiftedRows(DenseRows given, double[] shifts) implements DenseRows {
    @Override
    public int rows() {
        return given.rows();
    }

    @Override
    public int columns() {
        return given.columns();
    }

    @Override
    public double[] row(int index, double[] scratch, int from, int to) {
        double[] row = given.row(index, scratch, from, to);
        for (int j = from; j < to; j++) {
            scratch[j] = row[j] - shifts[j];
        }
        return scratch;
    }

    @Override
    public DenseRows select(int[] columns) {
        return new ShiftedRows(given.select(columns), Vectors.pick(shifts, columns));
    }

    @Override
    public DenseRows slice(int from, int to) {
        return new ShiftedRows(given.slice(from, to), shifts);
    }

    @Override
    public double bytesPerEntry() {
        return Double.BYTES;
    }
}
