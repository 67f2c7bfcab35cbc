package dev.reprise.device.cpu;

import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import java.util.Arrays;
import java.util.function.IntConsumer;

/** L⁻ᵀ, by substitution. A task takes a panel of lanes through all of L, a tile of rows at a time. */
record CpuTriangle(double[][] lower, Kernels kernels) implements CpuOperator {
    private static final int LEAD = DenseProduct.LEAD;

    @Override
    public int rows() {
        return lower.length;
    }

    @Override
    public int columns() {
        return lower.length;
    }

    @Override
    public IntConsumer product(Stage.Product stage, double[] input, double[] output, int lanes, Workers on) {
        LanePanels panels = new LanePanels(lanes, kernels::panelLanes);
        int widest = kernels.panelLanes(lanes);
        double[][] packed = new double[on.count()][LEAD + rows() * widest];
        double[][] sums = new double[on.count()][2 * Kernels.TILE_ROWS * kernels.vectorLength() + 32];
        double[][][] tiles = new double[on.count()][Kernels.TILE_ROWS + 32][];
        Workers.Task solve = (panel, worker) -> {
            panels.pack(panel, input, rows(), packed[worker]);
            if (stage.transposed()) {
                forward(packed[worker], panels.widths[panel], tiles[worker], sums[worker]);
            } else {
                backward(packed[worker], panels.widths[panel], tiles[worker], sums[worker]);
            }
            panels.unpack(panel, packed[worker], rows(), output);
        };
        return width -> {
            panels.split(width);
            on.run(panels.count, solve);
        };
    }

    private double[][] fill(double[][] tile, int first) {
        for (int i = 0; i < Kernels.TILE_ROWS; i++) {
            tile[i] = lower[Math.min(first + i, rows() - 1)];
        }
        return tile;
    }

    private void forward(double[] x, int width, double[][] tile, double[] sums) {
        int height = kernels.multiplyRows(width);
        for (int first = 0; first < rows(); first += height) {
            Arrays.fill(sums, 0, height * width, 0);
            kernels.multiplyTile(fill(tile, first), x, LEAD, width, 0, first, sums, 0);
            for (int i = first; i < Math.min(rows(), first + height); i++) {
                int at = LEAD + i * width;
                kernels.subtractScaled(x, at, 1, sums, (i - first) * width, width);
                for (int k = first; k < i; k++) {
                    kernels.subtractScaled(x, at, lower[i][k], x, LEAD + k * width, width);
                }
                kernels.divide(x, at, lower[i][i], width);
            }
        }
    }

    private void backward(double[] x, int width, double[][] tile, double[] weights) {
        for (int first = (rows() - 1) / Kernels.TILE_ROWS * Kernels.TILE_ROWS; first >= 0; first -= Kernels.TILE_ROWS) {
            Arrays.fill(weights, 0, Kernels.TILE_ROWS * width, 0);
            for (int i = Math.min(rows(), first + Kernels.TILE_ROWS) - 1; i >= first; i--) {
                int at = LEAD + i * width;
                kernels.divide(x, at, lower[i][i], width);
                for (int k = first; k < i; k++) {
                    kernels.subtractScaled(x, LEAD + k * width, lower[i][k], x, at, width);
                }
                kernels.subtractScaled(weights, (i - first) * width, 1, x, at, width);
            }
            kernels.accumulateTile(fill(tile, first), weights, x, LEAD, width, 0, first);
        }
    }
}
