package dev.reprise.device.cpu;

import java.util.Arrays;

/** A vector for each of some lanes, which meets a tile of columns at a time and so is read once for all of them. */
public final class TiledBlock {
    private static final Kernels KERNELS = Kernels.fastest();

    private final int rows;
    private final LanePanels lanes;
    private final double[][] panels;
    private final double[][] tile = new double[Kernels.TILE_ROWS][];
    private final double[] zeros;
    private final double[] scratch = new double[Kernels.TILE_ROWS * 2 * KERNELS.vectorLength()];

    /** All zeros. */
    public TiledBlock(int rows, int laneCount) {
        this.rows = rows;
        lanes = new LanePanels(laneCount, KERNELS::panelLanes);
        lanes.split(laneCount);
        panels = new double[lanes.count][];
        for (int p = 0; p < panels.length; p++) {
            panels[p] = new double[DenseProduct.LEAD + rows * lanes.widths[p] + Kernels.SLACK];
        }
        zeros = new double[rows];
    }

    /** The most columns in a tile. */
    public int tileSize() {
        return KERNELS.multiplyRows(lanes.widths[0]);
    }

    /** The values in no stated order, among zeros. */
    public double[][] values() {
        return panels;
    }

    /** Takes so many columns for the tile, from a place on. */
    public void turnTo(double[][] columns, int first, int count) {
        Arrays.fill(tile, zeros);
        System.arraycopy(columns, first, tile, 0, count);
    }

    /** products[k][lane] = column k · the lane's vector. */
    public void multiply(double[][] products) {
        for (int p = 0; p < panels.length; p++) {
            int width = lanes.widths[p];
            Arrays.fill(scratch, 0);
            KERNELS.multiplyTile(tile, panels[p], DenseProduct.LEAD, width, 0, rows, scratch, 0);
            for (int k = 0; k < products.length; k++) {
                System.arraycopy(scratch, k * width, products[k], lanes.firsts[p], used(p, products));
            }
        }
    }

    /** Adds Σₖ weights[k][lane] · column k to each lane's vector. */
    public void add(double[][] weights) {
        for (int p = 0; p < panels.length; p++) {
            int width = lanes.widths[p];
            Arrays.fill(scratch, 0);
            for (int k = 0; k < weights.length; k++) {
                System.arraycopy(weights[k], lanes.firsts[p], scratch, k * width, used(p, weights));
            }
            KERNELS.accumulateTile(tile, scratch, panels[p], DenseProduct.LEAD, width, 0, rows);
        }
    }

    private int used(int panel, double[][] byColumn) {
        return Math.min(lanes.widths[panel], byColumn[0].length - lanes.firsts[panel]);
    }
}
