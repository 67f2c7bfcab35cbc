package dev.reprise.device.cpu.stage;

import dev.reprise.device.Block;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import java.util.function.IntConsumer;

/** Copies between lanes, or from lanes to a store, touching only those that have an order. */
public final class CpuMove implements IntConsumer {
    private final Block fromBlock;
    private final Block toBlock;
    private final Field orders;
    private final double[] from;
    private final double[] to;
    private final int[] targets;
    private final int[] sources;
    private final double[] carried;

    public CpuMove(Stage.Move move, double[][] memory, int lanes) {
        this(move.from(), move.to(), move.source(), memory, lanes);
    }

    public CpuMove(Stage.Keep keep, double[][] memory, int lanes) {
        this(keep.from(), keep.to(), keep.column(), memory, lanes);
    }

    private CpuMove(Block fromBlock, Block toBlock, Field orders, double[][] memory, int lanes) {
        this.fromBlock = fromBlock;
        this.toBlock = toBlock;
        this.orders = orders;
        from = memory[fromBlock.id()];
        to = memory[toBlock.id()];
        targets = new int[lanes];
        sources = new int[lanes];
        carried = new double[lanes];
    }

    @Override
    public void accept(int width) {
        int fromStride = fromBlock.columns(width);
        int toStride = toBlock.columns(width);
        boolean stores = toBlock.kind() == Block.Kind.STORE;
        int count = 0;
        for (int lane = 0; lane < width; lane++) {
            int named = (int) orders.get(lane);
            if (named != Stage.Move.KEEP) {
                targets[count] = stores ? named : lane;
                sources[count++] = stores ? lane : named;
            }
        }
        if (count == 1 && sources[0] >= 0) {
            for (int row = 0, rows = toBlock.rows(), source = sources[0], target = targets[0]; row < rows; row++) {
                to[row * toStride + target] = from[row * fromStride + source];
            }
            return;
        }
        for (int row = 0; count > 0 && row < toBlock.rows(); row++) {
            for (int k = 0; k < count; k++) {
                carried[k] = sources[k] < 0 ? 0 : from[row * fromStride + sources[k]];
            }
            for (int k = 0; k < count; k++) {
                to[row * toStride + targets[k]] = carried[k];
            }
        }
    }
}
