package dev.reprise.device.stream;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Tile;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs the same steps on each tile of a strand, and adds what they give to the whole. A tile of the last one's shape reuses its batch. */
final class TileProduct implements Streaming.Strand {
    /** A block of the whole matrix: lanes innermost, for each row or for each of the chosen columns. */
    record Side(boolean alongRows, double[] values) {
        int first(Tile tile) {
            return alongRows ? tile.top() : tile.first();
        }

        int length(Tile tile) {
            return alongRows ? tile.height() : tile.columns().length;
        }
    }

    /** Records a formula for each output, from a tile and its part of each input. */
    @FunctionalInterface
    interface Recorder {
        List<Expr> record(Steps steps, DeviceMatrix tile, List<Block> inputs);
    }

    /** {@code sent} has the place from which each input was last filled. */
    private record Recording(DeviceMatrix tile, Batch batch, List<Block> inputs, List<Block> outputs, int[] sent) {}

    private final Device device;
    private final int lanes;
    private final List<Side> inputs;
    private final List<Side> outputs;
    private final Recorder recorder;
    private @Nullable Recording recording;

    TileProduct(Device device, int lanes, List<Side> inputs, List<Side> outputs, Recorder recorder) {
        this.device = device;
        this.lanes = lanes;
        this.inputs = inputs;
        this.outputs = outputs;
        this.recorder = recorder;
    }

    private Recording record(Tile tile, Matrix values) {
        close();
        DeviceMatrix loaded = device.load(values);
        Steps steps = new Steps();
        List<Block> given =
                inputs.stream().map(side -> steps.state(side.length(tile))).toList();
        List<Block> found =
                recorder.record(steps, loaded, given).stream().map(steps::hold).toList();
        recording = new Recording(
                loaded,
                steps.open(device, lanes),
                given,
                found,
                IntStream.generate(() -> -1).limit(given.size()).toArray());
        return recording;
    }

    @Override
    public Runnable visit(Tile tile, Matrix values) {
        Recording own = recording != null && recording.tile.refill(values) ? recording : record(tile, values);
        for (int k = 0; k < inputs.size(); k++) {
            int first = inputs.get(k).first(tile);
            if (own.sent[k] != first) {
                own.batch.fill(own.inputs.get(k), inputs.get(k).values, first * lanes);
            }
            own.sent[k] = first;
        }
        own.batch.run(lanes);
        List<double[]> found = own.outputs.stream().map(own.batch::contents).toList();
        return () -> IntStream.range(0, found.size())
                .forEach(k -> add(
                        found.get(k),
                        outputs.get(k).values,
                        outputs.get(k).first(tile) * lanes,
                        outputs.get(k).length(tile) * lanes));
    }

    private static void add(double[] part, double[] whole, int at, int count) {
        for (int k = 0; k < count; k++) {
            whole[at + k] += part[k];
        }
    }

    @Override
    public void close() {
        if (recording != null) {
            recording.batch.close();
            recording.tile.close();
            recording = null;
        }
    }
}
