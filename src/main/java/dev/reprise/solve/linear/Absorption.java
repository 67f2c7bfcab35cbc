package dev.reprise.solve.linear;

import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DiagonalOperator;
import dev.reprise.device.Resident;
import dev.reprise.device.Selection;
import dev.reprise.device.Speeds;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Factoring;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Eliminates sparse columns that have no row in common, such as one set of indicators. They are orthogonal, so they need no
 * factor; and what they leave of the other columns is still sparse. An intercept is one more of those others, put first.
 */
final class Absorption {
    private final DesignMatrix design;
    private final Matrix matrix;

    /** The absorbed columns, and the others after −1 for an intercept. */
    private final int[] absorbed;

    private final int[] others;

    /** For each row, the place of its absorbed column or −1, and its value there. */
    private final int[] groupOf;

    private final double[] values;

    /** Each column's place among the others, or −1. */
    private final int[] placeOf;

    /** The absorbed columns' weighted products with the others. */
    private final Matrix crossed;

    /** Takes the columns with the fewest entries first, which absorbs the most. */
    Absorption(DesignMatrix design) {
        this.design = design;
        matrix = design.host.held();
        Matrix byColumn = matrix.transposed();

        int[] owner = new int[matrix.rows()];
        Arrays.fill(owner, -1);
        values = new double[owner.length];
        BitSet taken = new BitSet();
        int most = design.usable().length - 1;
        for (int j : Arrays.stream(design.usable())
                .boxed()
                .sorted(Comparator.comparingInt(byColumn::entriesInRow))
                .toList()) {
            boolean[] meets = new boolean[1];
            byColumn.forEachInRow(j, (i, value) -> meets[0] |= owner[i] >= 0);
            if (most > 0 && !meets[0]) {
                taken.set(j);
                most--;
                byColumn.forEachInRow(j, (i, value) -> {
                    owner[i] = j;
                    values[i] = value;
                });
            }
        }
        absorbed = taken.stream().toArray();
        others = IntStream.concat(
                        IntStream.of(-1).limit(design.intercept ? 1 : 0),
                        Arrays.stream(design.usable()).filter(j -> !taken.get(j)))
                .toArray();
        groupOf = Arrays.stream(owner)
                .map(j -> j < 0 ? -1 : Arrays.binarySearch(absorbed, j))
                .toArray();
        placeOf = IntStream.range(0, matrix.columns())
                .map(j -> Math.max(-1, Arrays.binarySearch(others, j)))
                .toArray();
        crossed = cross(byColumn);
    }

    private void forOthers(int row, Matrix.EntryVisitor visitor) {
        if (design.intercept) {
            visitor.visit(0, 1);
        }
        matrix.forEachInRow(row, (column, value) -> {
            if (placeOf[column] >= 0) {
                visitor.visit(placeOf[column], value);
            }
        });
    }

    private Matrix cross(Matrix byColumn) {
        Matrix.Builder rows = Matrix.compressedRows(others.length);
        for (int j : absorbed) {
            byColumn.forEachInRow(j, (i, own) -> {
                double weighted = own * design.root(i) * design.root(i);
                forOthers(i, (place, value) -> rows.add(place, weighted * value));
            });
            rows.endRow();
        }
        return rows.build();
    }

    /** Each row of what is left has an entry for every other column that its group meets. */
    Factoring cost(Device device) {
        double entries = 0;
        double products = 0;
        for (int i = 0; i < groupOf.length; i++) {
            double length = groupOf[i] < 0 ? matrix.entriesInRow(i) : crossed.entriesInRow(groupOf[i]);
            entries += length;
            products += length * length;
        }
        Factoring rest = Factoring.of(
                device, design.bytes(), (400 * entries + 10 * products) / Speeds.CPU.flopsPerSecond(), others.length);
        return new Factoring(
                rest.seconds(),
                entries < Matrix.MAX_LENGTH ? rest.bytes() + 60 * entries : Double.POSITIVE_INFINITY,
                rest.room());
    }

    /** Gives {@code factor} the absorbed columns, and then what they leave of the others. */
    Resident factor(Device device, StagedFactor factor, double ridge, double[] sizes, double room) {
        double[] squares = Vectors.of(absorbed.length, group -> ridge);
        for (int i = 0; i < groupOf.length; i++) {
            if (groupOf[i] >= 0) {
                squares[groupOf[i]] += Math.pow(values[i] * design.root(i), 2);
            }
        }
        double[] scales =
                Vectors.of(others.length, k -> 1 / (others[k] < 0 ? Math.sqrt(groupOf.length) : sizes[others[k]]));
        Matrix vectors = vectors(squares, scales);
        int[] all = IntStream.range(0, others.length).toArray();
        double[] ones = Vectors.of(all.length, k -> 1);
        DeviceMatrix resident = device.load(vectors);
        try (DeviceMatrix residuals = device.load(residuals(vectors, scales, ridge));
                DeviceMatrix gram = device.algebra().gram(new CentredMatrix(residuals, null, ones, null), false, all)) {
            int[] names = Arrays.stream(others)
                    .map(j -> j < 0 && absorbed.length > 0 ? absorbed[absorbed.length - 1] : Math.max(0, j))
                    .toArray();
            factor.factor(
                    absorbed.length == 0
                            ? List.of()
                            : List.of(Selection.of(absorbed, sizes.length)
                                    .after(new DiagonalOperator(
                                            Vectors.of(squares.length, k -> 1 / Math.sqrt(squares[k]))))),
                    new StagedFactor.Stage(
                            resident, names, gram, ones, new double[all.length], ones, new double[all.length]),
                    room);
        } catch (RuntimeException failure) {
            resident.close();
            throw failure;
        }
        return resident;
    }

    /** Column k is other column k less its regression on the absorbed ones, times its scale. */
    private Matrix vectors(double[] squares, double[] scales) {
        Matrix.Builder rows = Matrix.compressedRows(others.length);
        for (int j = 0; j < placeOf.length; j++) {
            int group = Arrays.binarySearch(absorbed, j);
            if (group >= 0) {
                crossed.forEachInRow(group, (place, value) -> rows.add(place, -value / squares[group] * scales[place]));
            } else if (placeOf[j] >= 0) {
                rows.add(placeOf[j], scales[placeOf[j]]);
            }
            rows.endRow();
        }
        return rows.build();
    }

    /** The weighted matrix times those vectors, with the ridge's rows below. */
    private Matrix residuals(Matrix vectors, double[] scales, double ridge) {
        Matrix.Builder rows = Matrix.compressedRows(others.length);
        for (int i = 0; i < groupOf.length; i++) {
            double root = design.root(i);
            double own = values[i] * root;
            if (groupOf[i] >= 0) {
                vectors.forEachInRow(absorbed[groupOf[i]], (place, value) -> rows.add(place, own * value));
            }
            forOthers(i, (place, value) -> rows.add(place, root * value * scales[place]));
            rows.endRow();
        }
        for (int j = 0; ridge > 0 && j < vectors.rows(); j++) {
            vectors.forEachInRow(j, (place, value) -> rows.add(place, Math.sqrt(ridge) * value));
            rows.endRow();
        }
        return rows.build();
    }
}
