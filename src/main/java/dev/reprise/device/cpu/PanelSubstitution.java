package dev.reprise.device.cpu;

/** Forward substitution for several right-hand sides, which reads the triangle once for all of them. */
public final class PanelSubstitution {
    private static final int TILE = Kernels.TILE_ROWS;

    private PanelSubstitution() {}

    /** How many right-hand sides share one reading. */
    public static int width() {
        return 2 * Kernels.fastest().vectorLength();
    }

    /** Overwrites the first {@code size} values of each b with R⁻ᵀb, for an upper triangle R and at most {@link #width()} of them. */
    public static void forward(double[][] upper, int size, double[][] sides) {
        Kernels kernels = Kernels.fastest();
        int lanes = sides.length > kernels.vectorLength() ? width() : kernels.vectorLength();
        double[] panel = new double[DenseProduct.LEAD + size * lanes];
        for (int lane = 0; lane < sides.length; lane++) {
            for (int k = 0; k < size; k++) {
                panel[DenseProduct.LEAD + k * lanes + lane] = sides[lane][k];
            }
        }
        double[][] tile = new double[TILE][];
        double[] negated = new double[TILE * lanes];
        for (int first = 0; first < size; first += TILE) {
            int end = Math.min(size, first + TILE);
            for (int k = first; k < end; k++) {
                int at = DenseProduct.LEAD + k * lanes;
                kernels.divide(panel, at, upper[k][k], lanes);
                for (int j = k + 1; j < end; j++) {
                    kernels.subtractScaled(panel, at + (j - k) * lanes, upper[k][j], panel, at, lanes);
                }
                tile[k - first] = upper[k];
            }
            if (end < size) {
                for (int k = 0; k < negated.length; k++) {
                    negated[k] = -panel[DenseProduct.LEAD + first * lanes + k];
                }
                kernels.accumulateTile(tile, negated, panel, DenseProduct.LEAD, lanes, end, size);
            }
        }
        for (int lane = 0; lane < sides.length; lane++) {
            for (int k = 0; k < size; k++) {
                sides[lane][k] = panel[DenseProduct.LEAD + k * lanes + lane];
            }
        }
    }
}
