package dev.reprise.glm;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One block's part of a {@link Rows#pass}: its gradient, and then each of its {@link Rows.Sums#scalars}. Every array has the lanes innermost.
 *
 * @param fields each lane's target, fold and centre
 */
record BlockPass(Family family, int width, double[] beta, double[] shifts, double[][] fields, boolean withTarget)
        implements RowBlocks.Term<double[][]> {
    @Override
    public double[][] of(DeviceRows rows) {
        Steps steps = new Steps();
        Block coefficients = steps.state(rows.matrix().columns());
        Block shift = steps.state(rows.outputs().count());
        List<Field> inputs = Stream.generate(steps::input).limit(fields.length).toList();
        Rows.Sums sums = rows.pass(
                steps,
                family,
                coefficients,
                shift.rows() == 1 ? steps.sum(shift) : shift,
                new Rows.Lane(inputs.get(0), inputs.get(1), inputs.get(2)),
                withTarget);
        List<Expr> parts = Stream.concat(Stream.of(sums.gradient()), sums.scalars().stream())
                .<Expr>map(part -> part.rows() == 0 ? steps.report(part) : steps.hold(part))
                .toList();
        double[][] found = parts.stream()
                .map(part -> new double[Math.max(1, part.rows()) * width])
                .toArray(double[][]::new);
        Device device = rows.device();
        int waves = -Math.floorDiv(
                -width,
                steps.lanesThatFit(device, Math.min(width, 2 * device.speeds().usefulLanes()), 0));
        int lanes = -Math.floorDiv(-width, waves);
        try (Batch batch = steps.open(device, lanes)) {
            for (int next = 0; next < width; next += lanes) {
                // The last wave overlaps the one before it, so that all have the same width.
                int first = Math.min(next, width - lanes);
                IntStream.range(0, fields.length)
                        .forEach(k ->
                                System.arraycopy(fields[k], first, inputs.get(k).values(), 0, lanes));
                batch.fill(coefficients, wave(beta, first, lanes), 0);
                batch.fill(shift, wave(shifts, first, lanes), 0);
                batch.run(lanes);
                for (int k = 0; k < found.length; k++) {
                    double[] part =
                            parts.get(k) instanceof Field field ? field.values() : batch.contents((Block) parts.get(k));
                    for (int row = 0; row < found[k].length / width; row++) {
                        System.arraycopy(part, row * lanes, found[k], row * width + first, lanes);
                    }
                }
            }
        }
        return found;
    }

    private double[] wave(double[] block, int first, int lanes) {
        double[] own = lanes == width ? block : new double[block.length / width * lanes];
        for (int row = 0; lanes < width && row < block.length / width; row++) {
            System.arraycopy(block, row * width + first, own, row * lanes, lanes);
        }
        return own;
    }
}
