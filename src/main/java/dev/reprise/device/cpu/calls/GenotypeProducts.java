package dev.reprise.device.cpu.calls;

import dev.reprise.device.Workers;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Genotypes;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The products of a matrix of calls, which are never widened. Blocks have their lanes innermost. */
public final class GenotypeProducts {
    private static final int CALLS = Genotypes.CALLS_PER_WORD;
    private static final int TASK_ROWS = 4096;
    /** For a block of 16 × 16 calls, those that stay in place as halves, quarters and so on change sides. */
    private static final int[] STAYING = {0x0000ffff, 0x00ff00ff, 0x0f0f0f0f, 0x33333333};

    private final Genotypes matrix;
    private final Kernels kernels;
    private final Workers workers;
    private final CallTables[] tables;
    private final Map<Integer, WholeTables> wholeTables = new ConcurrentHashMap<>();

    public GenotypeProducts(Genotypes matrix, Kernels kernels, Workers workers) {
        this.matrix = matrix;
        this.kernels = kernels;
        this.workers = workers;
        tables = Stream.generate(() -> new CallTables(kernels))
                .limit(workers.count())
                .toArray(CallTables[]::new);
    }

    /** y = A·x. Only the variants that some lane uses are read. */
    public void forward(double[] x, double[] y, int width) {
        int[] used = IntStream.range(0, matrix.variants())
                .filter(j -> IntStream.range(j * width, (j + 1) * width).anyMatch(k -> x[k] != 0))
                .toArray();
        CallTables.Factors factors = new CallTables.Factors(x, width, used, Vectors.pick(matrix.fills(), used));
        workers.run(CallTables.blocks(matrix.rows(), TASK_ROWS), (task, worker) -> {
            int top = task * TASK_ROWS;
            int height = Math.min(TASK_ROWS, matrix.rows() - top);
            int[][] byRows = turned(top, height, used);
            for (int lane = 0; lane < width; lane += CallTables.lanes(kernels, width)) {
                tables[worker].multiply(byRows, 0, height, factors, lane, y, top);
            }
            for (int k = 0; k < matrix.covariates().length; k++) {
                for (int i = top; i < top + height; i++) {
                    kernels.subtractScaled(
                            y, i * width, -matrix.covariates()[k][i], x, (matrix.variants() + k) * width, width);
                }
            }
        });
    }

    /** The calls of some rows, with sixteen of the variants in each word. */
    private int[][] turned(int top, int height, int[] variants) {
        int[][] byRows = new int[Genotypes.wordsFor(variants.length)][Genotypes.wordsFor(height) * CALLS];
        for (int row = 0; row < height; row += CALLS) {
            int[] words = matrix.words()[(top + row) / CALLS];
            for (int k = 0; k < variants.length; k++) {
                byRows[k / CALLS][row + k % CALLS] = words[variants[k]];
            }
        }
        for (int[] own : byRows) {
            for (int step = 0, apart = CALLS / 2; apart > 0; step++, apart /= 2) {
                for (int i = 0; i < own.length; i = i + apart + 1 & ~apart) {
                    int moved = (own[i] >>> 2 * apart ^ own[i + apart]) & STAYING[step];
                    own[i] ^= moved << 2 * apart;
                    own[i + apart] ^= moved;
                }
            }
        }
        return byRows;
    }

    /** g = Aᵀ·r. A table serves every variant, so it counts a missing call as 0, and those are added afterwards. */
    public void transposed(double[] r, double[] g, int width) {
        int variants = matrix.variants();
        List<WholeTables.Panel> whole = wholePanels(r, width);
        int lanes = CallTables.lanes(kernels, width);
        int panels = whole.isEmpty() ? CallTables.blocks(width, lanes) : whole.size();
        int blocks = CallTables.blocks(
                variants, panels == 1 && workers.count() > 1 ? CallTables.OUTPUTS / 2 : CallTables.OUTPUTS);
        IntUnaryOperator edge = block -> (int) ((long) variants * block / blocks);
        CallTables.Factors factors =
                new CallTables.Factors(r, width, Vectors.range(matrix.rows()), new double[matrix.rows()]);
        workers.run(blocks * panels, (task, worker) -> {
            int from = edge.applyAsInt(task / panels);
            int to = edge.applyAsInt(task / panels + 1);
            if (whole.isEmpty()) {
                tables[worker].multiply(matrix.words(), from, to, factors, task % panels * lanes, g, 0);
            } else {
                wholeTables
                        .computeIfAbsent(worker, unused -> new WholeTables())
                        .multiply(matrix.words(), from, to, whole.get(task % panels), g, width);
            }
        });
        workers.run(
                blocks, (task, worker) -> addMissing(edge.applyAsInt(task), edge.applyAsInt(task + 1), r, g, width));
        workers.run(matrix.covariates().length, (k, worker) -> {
            Arrays.fill(g, (variants + k) * width, (variants + k + 1) * width, 0);
            for (int i = 0; i < matrix.rows(); i++) {
                kernels.subtractScaled(g, (variants + k) * width, -matrix.covariates()[k][i], r, i * width, width);
            }
        });
    }

    /** None unless all of the block is small whole numbers, in more lanes than a vector of doubles has. */
    private List<WholeTables.Panel> wholePanels(double[] r, int width) {
        List<WholeTables.Panel> panels = new ArrayList<>();
        for (int lane = 0;
                kernels.vectorLength() > 1 && width > kernels.vectorLength() && lane < width;
                lane += WholeTables.LANES) {
            WholeTables.Panel panel = WholeTables.Panel.of(r, matrix.rows(), width, lane);
            if (panel == null) {
                return List.of();
            }
            panels.add(panel);
        }
        return panels;
    }

    private void addMissing(int from, int to, double[] r, double[] g, int width) {
        for (int w = 0; w < matrix.words().length; w++) {
            int[] words = matrix.words()[w];
            int any = 0;
            for (int j = from; j < to; j++) {
                any |= Genotypes.missing(words[j]);
            }
            for (int j = from; any != 0 && j < to; j++) {
                for (int left = Genotypes.missing(words[j]); left != 0; left &= left - 1) {
                    int row = w * CALLS + Integer.numberOfTrailingZeros(left) / 2;
                    kernels.subtractScaled(g, j * width, -matrix.fills()[j], r, row * width, width);
                }
            }
        }
    }
}
