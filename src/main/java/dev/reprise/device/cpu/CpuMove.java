package dev.reprise.device.cpu;

import dev.reprise.device.Stage;
import java.util.function.IntConsumer;

/** Copies between lanes, touching only those that have an order. */
final class CpuMove implements IntConsumer {
    private final Stage.Move move;
    private final double[] from;
    private final double[] to;
    private final int[] targets;
    private final int[] sources;
    private final double[] carried;

    CpuMove(Stage.Move move, double[][] memory, int lanes) {
        this.move = move;
        from = memory[move.from().id()];
        to = memory[move.to().id()];
        targets = new int[lanes];
        sources = new int[lanes];
        carried = new double[lanes];
    }

    @Override
    public void accept(int width) {
        int fromStride = move.from().columns(width);
        int toStride = move.to().columns(width);
        int count = 0;
        for (int column = 0; column < toStride; column++) {
            if (move.source().get(column) != Stage.Move.KEEP) {
                targets[count] = column;
                sources[count++] = (int) move.source().get(column);
            }
        }
        for (int row = 0; count > 0 && row < move.to().rows(); row++) {
            for (int k = 0; k < count; k++) {
                carried[k] = sources[k] < 0 ? 0 : from[row * fromStride + sources[k]];
            }
            for (int k = 0; k < count; k++) {
                to[row * toStride + targets[k]] = carried[k];
            }
        }
    }
}
