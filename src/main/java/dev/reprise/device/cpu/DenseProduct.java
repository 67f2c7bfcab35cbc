package dev.reprise.device.cpu;

import dev.reprise.device.Workers;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.FloatMatrix;
import java.util.Arrays;
import java.util.function.IntConsumer;

/**
 * A dense product. The matrix streams from memory once, unpacked, a tile of rows at a time. The block that lies along its columns is kept in panels of a few lanes, each
 * contiguous, so that a panel's share of a column block stays in the second-level cache.
 */
abstract class DenseProduct implements IntConsumer, Workers.Task {
    static final int COLUMN_BLOCK = 2048;
    static final int VALUES_PER_TASK = 32_768;
    /** Values before the first panel. They put it on a cache line whenever the array's header is on one. */
    static final int LEAD = 6;

    final DenseRows matrix;
    final int rows;
    final int columns;
    final Kernels kernels;
    final Workers workers;
    final double[] input;
    final double[] output;
    /** For each worker, the rows of its tile and their values in the block that lies along the rows. */
    final double[][][] tileRows;

    final double[][] tileValues;
    int width;

    DenseProduct(CpuDense owner, double[] input, double[] output, Workers workers) {
        this.workers = workers;
        rows = owner.rows();
        this.input = input;
        this.output = output;
        matrix = owner.matrix;
        columns = owner.columns();
        kernels = owner.kernels;
        // Padded, so that two threads' scratch never shares a cache line.
        tileRows = new double[workers.count()][Kernels.TILE_ROWS + 32][];
        for (int k = 0; !(matrix instanceof DenseMatrix) && k < workers.count() * Kernels.TILE_ROWS; k++) {
            tileRows[k / Kernels.TILE_ROWS][k % Kernels.TILE_ROWS] = new double[columns];
        }
        tileValues = new double[workers.count()][2 * Kernels.TILE_ROWS * kernels.vectorLength() + 32];
    }

    static int blocks(int length, int block) {
        return (length + block - 1) / block;
    }

    double[] newPanels(int lanes) {
        int length = kernels.vectorLength();
        return new double
                [LEAD
                        + Math.multiplyExact(
                                columns, kernels.panelLanes(lanes) == 1 ? lanes : blocks(lanes, length) * length)];
    }

    int panelAt(int firstLane) {
        return LEAD + firstLane * columns;
    }

    /** A tile that runs past {@code end} repeats the last row. Rows that are not plain doubles are widened over [from, to). */
    double[][] tile(int worker, int row, int apart, int end, int from, int to) {
        for (int i = 0; i < Kernels.TILE_ROWS; i++) {
            if (matrix instanceof FloatMatrix single) {
                kernels.single()
                        .widen(single.values()[Math.min(row + i * apart, end - 1)], tileRows[worker][i], from, to);
            } else {
                tileRows[worker][i] = matrix.row(Math.min(row + i * apart, end - 1), tileRows[worker][i], from, to);
            }
        }
        return tileRows[worker];
    }

    /** y = A·x. A task owns some rows of y. Where a panel is mostly zeros, only the columns that it uses are read. */
    static final class Forward extends DenseProduct {
        private final double[] panels;
        private final int taskRows;
        private final Workers.Task pack = this::pack;

        /** By column block and a panel's first lane: the columns in use, and their count; or −1 if the panel has them all. */
        private final int[][][] lists;

        private final int[][] counts;
        private final double[][][] gathered;

        Forward(CpuDense owner, double[] input, double[] output, int lanes, Workers workers) {
            super(owner, input, output, workers);
            panels = newPanels(lanes);
            // A multiple of every tile's height.
            taskRows = 12 * Math.max(2, VALUES_PER_TASK / 12 / (columns + 32));
            lists = new int[blocks(columns, COLUMN_BLOCK)][lanes][];
            counts = new int[lists.length][lanes];
            gathered = new double[workers.count()][Kernels.TILE_ROWS][Math.min(columns, COLUMN_BLOCK) / 2 + 32];
        }

        @Override
        public void accept(int newWidth) {
            width = newWidth;
            workers.run(lists.length, pack);
            workers.run(blocks(rows, taskRows), this);
        }

        private void pack(int block, int worker) {
            int from = block * COLUMN_BLOCK;
            int length = Math.min(COLUMN_BLOCK, columns - from);
            for (int lane = 0; lane < width; lane += kernels.panelLanes(width - lane)) {
                int lanes = kernels.panelLanes(width - lane);
                int used = Math.min(lanes, width - lane);
                // The fewer the lanes, the less arithmetic a gather spares.
                int most = length / (lanes > kernels.vectorLength() ? 2 : lanes > 1 ? 4 : 12);
                lists[block][lane] = lists[block][lane] == null ? new int[length / 2 + 1] : lists[block][lane];
                int[] list = lists[block][lane];
                int count = listUsed(from, length, lane, used, list, most);
                counts[block][lane] = count;
                for (int j = 0; j < (count < 0 ? length : count); j++) {
                    int to = panelAt(lane) + (from + j) * lanes;
                    int source = (count < 0 ? from + j : list[j]) * width + lane;
                    for (int k = 0; k < lanes; k++) {
                        panels[to + k] = k < used ? input[source + k] : 0;
                    }
                }
            }
        }

        /** Returns how many of some columns are not 0 in all of some lanes; or −1 if more than {@code most}. */
        private int listUsed(int from, int length, int lane, int lanes, int[] list, int most) {
            int count = 0;
            for (int j = from; j < from + length && count <= most; j++) {
                int k = 0;
                while (k < lanes && input[j * width + lane + k] == 0) {
                    k++;
                }
                list[count] = j;
                count += k < lanes ? 1 : 0;
            }
            return count > most ? -1 : count;
        }

        @Override
        public void run(int task, int worker) {
            int first = task * taskRows;
            int end = Math.min(rows, first + taskRows);
            Arrays.fill(output, first * width, end * width, 0);
            for (int block = 0; block < lists.length; block++) {
                for (int lane = 0; lane < width; lane += kernels.panelLanes(width - lane)) {
                    if (counts[block][lane] != 0) {
                        multiply(first, end, block, lane, worker);
                    }
                }
            }
        }

        private void multiply(int first, int end, int block, int lane, int worker) {
            double[] sums = tileValues[worker];
            int from = block * COLUMN_BLOCK;
            int to = Math.min(columns, from + COLUMN_BLOCK);
            int count = counts[block][lane];
            int lanes = kernels.panelLanes(width - lane);
            int used = Math.min(lanes, width - lane);
            int height = kernels.multiplyRows(lanes);
            // Each of a tile's rows is followed by the next one in memory, which keeps the prefetcher's streams long.
            int apart = blocks(end - first, height);
            for (int row = first; row < first + apart; row++) {
                Arrays.fill(sums, 0, height * lanes, 0);
                double[][] tile = tile(worker, row, apart, end, from, to);
                if (count < 0) {
                    kernels.multiplyTile(tile, panels, panelAt(lane), lanes, from, to, sums, 0);
                } else {
                    for (int i = 0; i < height; i += 2) {
                        gather(
                                tile[i],
                                tile[i + 1],
                                lists[block][lane],
                                count,
                                gathered[worker][i],
                                gathered[worker][i + 1]);
                    }
                    kernels.multiplyTile(
                            gathered[worker], panels, panelAt(lane) + from * lanes, lanes, 0, count, sums, 0);
                }
                for (int i = 0; i < height && row + i * apart < end; i++) {
                    for (int k = 0; k < used; k++) {
                        output[(row + i * apart) * width + lane + k] += sums[i * lanes + k];
                    }
                }
            }
        }

        private static void gather(
                double[] one, double[] other, int[] list, int count, double[] first, double[] second) {
            for (int k = 0; k < count; k++) {
                first[k] = one[list[k]];
                second[k] = other[list[k]];
            }
        }
    }

    /** g = Aᵀ·r. A task owns a block of columns in one part of the rows; the parts are then added in order. */
    static final class Transposed extends DenseProduct {
        private static final int SWEEP_ROWS = 4 * Kernels.TILE_ROWS;
        private static final int LANE_BLOCK = 32;

        private final double[][] panelsByPart;
        private final int columnBlocks;
        private final int blockColumns;
        private final Workers.Task merge = this::merge;

        Transposed(CpuDense owner, double[] input, double[] output, int lanes, Workers workers) {
            super(owner, input, output, workers);
            int fewest = blocks(columns, COLUMN_BLOCK);
            // An even count of equal blocks keeps two threads equally busy.
            blockColumns = fewest == 1 ? columns : blocks(columns, 64 * (fewest + fewest % 2)) * 64;
            columnBlocks = blocks(columns, Math.max(1, blockColumns));
            // The split must not depend on the threads, or the sums would.
            int parts = Math.min(16 / (fewest * blocks(lanes, LANE_BLOCK)), rows / 512);
            panelsByPart = new double[(int) Math.max(1, Math.min(parts, matrix.entries() / VALUES_PER_TASK))][];
            for (int k = 0; k < panelsByPart.length; k++) {
                panelsByPart[k] = newPanels(lanes);
            }
        }

        @Override
        public void accept(int newWidth) {
            width = newWidth;
            workers.run(panelsByPart.length * columnBlocks * blocks(width, LANE_BLOCK), this);
            workers.run(blocks(columns, 256), merge);
        }

        @Override
        public void run(int task, int worker) {
            int parts = panelsByPart.length;
            int from = task / parts % columnBlocks * blockColumns;
            int to = Math.min(columns, from + blockColumns);
            int firstLane = task / parts / columnBlocks * LANE_BLOCK;
            int start = (int) ((long) rows * (task % parts) / parts);
            int stop = (int) ((long) rows * (task % parts + 1) / parts);
            double[] panels = panelsByPart[task % parts];
            for (int first = start; first < stop; first += SWEEP_ROWS) {
                int end = Math.min(stop, first + SWEEP_ROWS);
                for (int lane = firstLane;
                        lane < Math.min(width, firstLane + LANE_BLOCK);
                        lane += kernels.panelLanes(width - lane)) {
                    int lanes = kernels.panelLanes(width - lane);
                    if (first == start) {
                        Arrays.fill(panels, panelAt(lane) + from * lanes, panelAt(lane) + to * lanes, 0);
                    }
                    for (int row = first; row < end; row += Kernels.TILE_ROWS) {
                        kernels.accumulateTile(
                                tile(worker, row, 1, end, from, to),
                                weights(worker, row, end, lane, lanes),
                                panels,
                                panelAt(lane),
                                lanes,
                                from,
                                to);
                    }
                }
            }
        }

        private double[] weights(int worker, int row, int end, int lane, int lanes) {
            double[] weights = tileValues[worker];
            for (int i = 0; i < Kernels.TILE_ROWS; i++) {
                int used = row + i < end ? Math.min(lanes, width - lane) : 0;
                for (int k = 0; k < lanes; k++) {
                    weights[i * lanes + k] = k < used ? input[(row + i) * width + lane + k] : 0;
                }
            }
            return weights;
        }

        private void merge(int task, int worker) {
            int from = task * 256;
            int to = Math.min(columns, from + 256);
            double[] total = panelsByPart[0];
            for (int lane = 0; lane < width; lane += kernels.panelLanes(width - lane)) {
                int lanes = kernels.panelLanes(width - lane);
                int at = panelAt(lane);
                for (int part = 1; part < panelsByPart.length; part++) {
                    kernels.addScaled(total, 1, panelsByPart[part], at + from * lanes, at + to * lanes);
                }
                for (int j = from; j < to; j++) {
                    for (int k = 0; k < Math.min(lanes, width - lane); k++) {
                        output[j * width + lane + k] = total[at + j * lanes + k];
                    }
                }
            }
        }
    }
}
