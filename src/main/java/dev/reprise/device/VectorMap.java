package dev.reprise.device;

import java.util.Arrays;
import java.util.function.BiFunction;

/** A recorded map, which takes the host's vectors through a device in waves of lanes. */
public final class VectorMap implements AutoCloseable {
    private final Block input;
    private final Block output;
    private final int lanes;
    private final Batch batch;

    /** {@code output} is a formula of the state {@code input}. */
    public VectorMap(Device device, Steps steps, Block input, Expr output, int wantedLanes) {
        this.input = input;
        this.output = steps.hold(output);
        lanes = steps.lanesThatFit(device, wantedLanes, input.rows() + output.rows());
        batch = steps.open(device, lanes);
    }

    /** The map that {@code recorder} records, from vectors of so many rows. */
    public static VectorMap of(Device device, int rows, BiFunction<Steps, Expr, Expr> recorder, int wantedLanes) {
        Steps steps = new Steps();
        Block input = steps.state(rows);
        return new VectorMap(device, steps, input, recorder.apply(steps, input), wantedLanes);
    }

    public int lanes() {
        return lanes;
    }

    public double[][] apply(double[]... vectors) {
        double[][] results = new double[vectors.length][];
        for (int first = 0; first < vectors.length; first += lanes) {
            int count = Math.min(lanes, vectors.length - first);
            batch.write(input, 0, Arrays.copyOfRange(vectors, first, first + count));
            batch.run(count);
            System.arraycopy(batch.read(output, 0, count), 0, results, first, count);
        }
        return results;
    }

    @Override
    public void close() {
        batch.close();
    }
}
