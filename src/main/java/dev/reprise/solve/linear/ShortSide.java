package dev.reprise.solve.linear;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Algebra;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Operator;
import dev.reprise.device.Resident;
import dev.reprise.device.Selection;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The factored Gram matrix of a matrix's columns, or of its rows. With the rows', x = S²·Aᵀy for the given scales S, and with
 * S = I that is the answer of least norm.
 *
 * @param factor null where an eigendecomposition takes its place
 * @param nullSpace that of the Gram matrix without a ridge
 */
record ShortSide(
        boolean ofRows,
        double[] scales,
        GramInverse inverse,
        @Nullable StagedFactor factor,
        @Nullable NullSpace nullSpace,
        List<Resident> held)
        implements Resident {
    /** A ridge, with the least eigenvalue, must be this large beside the largest for an eigendecomposition to have digits. */
    private static final double LEAST_EIGENVALUE = 1e-10;

    static ShortSide of(
            Device device,
            boolean ofRows,
            double[] scales,
            StagedFactor factor,
            StagedFactor unridged,
            List<Resident> also) {
        List<Resident> held = new ArrayList<>(also);
        Stream.of(factor, unridged).distinct().forEach(held::add);
        try {
            NullSpace nullSpace = NullSpace.of(device, unridged);
            Stream.ofNullable(nullSpace).forEach(held::add);
            return new ShortSide(ofRows, scales, factor.inverse(), factor, nullSpace, held);
        } catch (RuntimeException failure) {
            held.forEach(Resident::close);
            throw failure;
        }
    }

    /** One eigendecomposition, for any ridge that it {@link #serves}. */
    static ShortSide spectral(Device device, CentredMatrix matrix, boolean ofRows, DeviceMatrix gram) {
        Algebra.Eigen eigen = device.algebra().eigen(gram);
        Operator vectors = Selection.of(chosen(matrix, ofRows), ofRows ? matrix.rows() : matrix.columns())
                .after(eigen.vectors());
        double[] values =
                Arrays.stream(eigen.values()).map(value -> Math.max(0, value)).toArray();
        return new ShortSide(
                ofRows,
                Vectors.of(matrix.columns(), j -> 1),
                new GramInverse(List.of(vectors), values),
                null,
                null,
                List.of(eigen.vectors()));
    }

    /** The rows with any weight, or the columns with any scale. */
    static int[] chosen(CentredMatrix matrix, boolean ofRows) {
        return IntStream.range(0, ofRows ? matrix.rows() : matrix.columns())
                .filter(k -> (ofRows ? matrix.root(k) : matrix.scales()[k]) != 0)
                .toArray();
    }

    boolean serves(double ridge) {
        if (factor != null) {
            return true;
        }
        DoubleSummaryStatistics values =
                Arrays.stream(requireNonNull(inverse.eigenvalues())).summaryStatistics();
        return ridge + values.getMin() > LEAST_EIGENVALUE * values.getMax();
    }

    @Nullable
    GramInverse damped() {
        return factor == null ? null : factor.damped();
    }

    double smallestPivot() {
        return factor == null ? 1 : factor.smallestPivot();
    }

    @Override
    public void close() {
        held.forEach(Resident::close);
    }
}
