package dev.reprise.solve.linear;

import dev.reprise.device.Block;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Resident;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;

/** A matrix's eigendecomposition, for a caller that has scales and certificates of its own: ‖A·x − b‖²/2 + ridge·‖x‖²/2. */
public final class RidgeSpectrum implements Resident {
    private final Device device;
    private final CentredMatrix matrix;
    private final ShortSide side;

    public RidgeSpectrum(Device device, CentredMatrix matrix) {
        this.device = device;
        this.matrix = matrix;
        boolean ofRows = ShortSide.chosen(matrix, true).length < ShortSide.chosen(matrix, false).length;
        try (DeviceMatrix gram = device.algebra().gram(matrix, ofRows, ShortSide.chosen(matrix, ofRows))) {
            side = ShortSide.spectral(device, matrix, ofRows, gram);
        }
    }

    /** Whether a ridge is large enough for the eigenvalues' rounding. */
    public boolean serves(double ridge) {
        return side.serves(ridge);
    }

    /** The answer for each ridge, times {@code scales}. */
    public double[][] solve(double[] target, double[] ridges, double[] scales) {
        Steps steps = new Steps();
        Block ridge = steps.state(1);
        Expr b = steps.column(target);
        Expr g = side.ofRows() ? b : steps.column(product(target));
        Expr step = side.inverse().apply(steps, g, steps.sum(ridge)).step();
        Expr x = side.ofRows() ? matrix.transposedTimes(steps, step) : step;
        try (VectorMap map = new VectorMap(
                device,
                steps,
                ridge,
                x.times(steps.column(scales)),
                Refinement.waveLanes(device, ridges.length, scales.length))) {
            return map.apply(
                    Arrays.stream(ridges).mapToObj(each -> new double[] {each}).toArray(double[][]::new));
        }
    }

    private double[] product(double[] target) {
        try (VectorMap map = VectorMap.of(device, matrix.rows(), matrix::transposedTimes, 1)) {
            return map.apply(target)[0];
        }
    }

    /** For each ridge and row, the weighted squared error with that row left out; NaN where that is not known. */
    public double[][] leaveOneOut(double[] target, double[] ridges) {
        double[][] complements = Leverages.complements(device, matrix, side, ridges);
        return Leverages.losses(
                device,
                matrix,
                solve(target, ridges, Vectors.of(matrix.columns(), j -> 1)),
                r -> target,
                r -> complements[r]);
    }

    @Override
    public void close() {
        side.close();
    }
}
