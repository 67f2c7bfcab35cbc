package dev.reprise.device.cpu;

import dev.reprise.device.Workers;
import java.util.Arrays;

/**
 * g = Aᵀ·r for many lanes on a processor with few registers, where the unpacked tile spills. It computes gᵀ = rᵀ·A by
 * the forward tile: lanes take the place of rows, and a piece of A is copied into panels.
 */
final class PackedTransposed extends DenseProduct {
    /** Fewer lanes do not repay the copying. */
    static final int FEWEST_LANES = 64;

    /** A piece of so many rows and columns stays in the second-level cache. */
    private static final int DEPTH = 42 * Kernels.TILE_ROWS;

    private static final int PIECE_COLUMNS = 128;
    private static final int TASK_COLUMNS = 4 * PIECE_COLUMNS;

    private final int panelWidth;
    private final double[][][] laneTiles;
    /** For each worker, a piece of A, and the same rows of r, lane by lane. */
    private final double[][] pieces;

    private final double[][][] byLane;
    /** For each part of the rows and each panel, its sums, lane by lane. */
    private final double[][][] sums;

    private final Workers.Task merge = this::merge;

    PackedTransposed(CpuDense owner, double[] input, double[] output, int lanes, Workers workers) {
        super(owner, input, output, workers);
        panelWidth = 2 * kernels.vectorLength();
        laneTiles = new double[workers.count()][Kernels.TILE_ROWS + 32][];
        pieces = new double[workers.count()][LEAD + DEPTH * PIECE_COLUMNS];
        byLane = new double[workers.count()][lanes + Kernels.TILE_ROWS][DEPTH];
        // The split must not depend on the threads, or the sums would.
        int parts = Math.max(1, Math.min(16 / blocks(columns, TASK_COLUMNS), rows / 1024));
        sums = new double[parts][blocks(columns, panelWidth)][(lanes + Kernels.TILE_ROWS) * panelWidth];
    }

    @Override
    public void accept(int newWidth) {
        width = newWidth;
        workers.run(sums.length * blocks(columns, TASK_COLUMNS), this);
        workers.run(blocks(columns, PIECE_COLUMNS), merge);
    }

    @Override
    public void run(int task, int worker) {
        int part = task % sums.length;
        int from = task / sums.length * TASK_COLUMNS;
        int to = Math.min(columns, from + TASK_COLUMNS);
        int stop = (int) ((long) rows * (part + 1) / sums.length);
        for (int j = from; j < to; j += panelWidth) {
            Arrays.fill(sums[part][j / panelWidth], 0, width * panelWidth, 0);
        }
        for (int first = (int) ((long) rows * part / sums.length); first < stop; first += DEPTH) {
            int depth = Math.min(DEPTH, stop - first);
            for (int lane = 0; lane < width; lane++) {
                double[] values = byLane[worker][lane];
                for (int k = 0; k < depth; k++) {
                    values[k] = input[(first + k) * width + lane];
                }
            }
            for (int piece = from; piece < to; piece += PIECE_COLUMNS) {
                pack(worker, first, depth, piece, Math.min(to, piece + PIECE_COLUMNS));
                multiply(worker, depth, piece, Math.min(to, piece + PIECE_COLUMNS), sums[part]);
            }
        }
    }

    /** A last panel's spare columns keep stale values, whose sums are never read. */
    private void pack(int worker, int first, int depth, int from, int to) {
        double[] piece = pieces[worker];
        for (int k = 0; k < depth; k += Kernels.TILE_ROWS) {
            double[][] tile = tile(worker, first + k, 1, first + depth, from, to);
            for (int j = from; j < to; j += panelWidth) {
                int at = LEAD + (j - from) * DEPTH + k * panelWidth;
                for (int i = 0; i < Kernels.TILE_ROWS; i++) {
                    kernels.copyPanelRow(tile[i], j, piece, at + i * panelWidth, Math.min(panelWidth, to - j));
                }
            }
        }
    }

    private void multiply(int worker, int depth, int from, int to, double[][] out) {
        double[][] tile = laneTiles[worker];
        for (int lane = 0; lane < width; lane += kernels.multiplyRows(panelWidth)) {
            System.arraycopy(byLane[worker], lane, tile, 0, Kernels.TILE_ROWS);
            for (int j = from; j < to; j += panelWidth) {
                kernels.multiplyTile(
                        tile,
                        pieces[worker],
                        LEAD + (j - from) * DEPTH,
                        panelWidth,
                        0,
                        depth,
                        out[j / panelWidth],
                        lane * panelWidth);
            }
        }
    }

    private void merge(int task, int worker) {
        for (int first = task * PIECE_COLUMNS;
                first < Math.min(columns, (task + 1) * PIECE_COLUMNS);
                first += panelWidth) {
            double[] total = sums[0][first / panelWidth];
            for (int part = 1; part < sums.length; part++) {
                kernels.addScaled(total, 1, sums[part][first / panelWidth], 0, width * panelWidth);
            }
            for (int j = first; j < Math.min(columns, first + panelWidth); j++) {
                for (int lane = 0; lane < width; lane++) {
                    output[j * width + lane] = total[lane * panelWidth + j - first];
                }
            }
        }
    }
}
