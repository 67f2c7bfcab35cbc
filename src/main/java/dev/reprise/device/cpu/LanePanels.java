package dev.reprise.device.cpu;

import java.util.function.IntUnaryOperator;

/** Splits a block's lanes into panels of the widths that the kernels take, each of which a task copies side by side. */
final class LanePanels {
    /** Each panel's first lane, and its width with any padding. */
    final int[] firsts;

    final int[] widths;
    int count;
    private final IntUnaryOperator widthFor;
    private int lanes;

    /** {@code widthFor} gives the next panel's width when so many lanes are left. */
    LanePanels(int mostLanes, IntUnaryOperator widthFor) {
        this.widthFor = widthFor;
        firsts = new int[mostLanes];
        widths = new int[mostLanes];
    }

    void split(int used) {
        lanes = used;
        count = 0;
        for (int lane = 0; lane < lanes; lane += widths[count++]) {
            firsts[count] = lane;
            widths[count] = widthFor.applyAsInt(lanes - lane);
        }
    }

    void pack(int panel, double[] block, int rows, double[] packed) {
        int width = widths[panel];
        int used = Math.min(width, lanes - firsts[panel]);
        for (int row = 0, from = firsts[panel]; row < rows; row++, from += lanes) {
            for (int k = 0; k < width; k++) {
                packed[DenseProduct.LEAD + row * width + k] = k < used ? block[from + k] : 0;
            }
        }
    }

    void unpack(int panel, double[] packed, int rows, double[] block) {
        int width = widths[panel];
        int used = Math.min(width, lanes - firsts[panel]);
        for (int row = 0, to = firsts[panel]; row < rows; row++, to += lanes) {
            for (int k = 0; k < used; k++) {
                block[to + k] = packed[DenseProduct.LEAD + row * width + k];
            }
        }
    }
}
