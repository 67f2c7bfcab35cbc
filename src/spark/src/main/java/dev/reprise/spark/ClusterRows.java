package dev.reprise.spark;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.HostFunction;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.fit.BadInputException;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.Family;
import dev.reprise.glm.Observations;
import dev.reprise.glm.Rows;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes each pass of the driver's round one Spark job, for all the lanes. */
record ClusterRows(Blocks blocks) implements Rows {
    /** A few executors, and the time to schedule a job. */
    private static final Speeds JOBS = new Speeds(2e11, 2e11, 1e11, 1e8, 0.2, Batch.MAX_LANES);

    @Override
    public DeviceRows resident() {
        throw new BadInputException(
                "this loss needs a value for each row on one machine, so it cannot be fitted on a cluster");
    }

    @Override
    public boolean isResident() {
        return false;
    }

    @Override
    public Speeds speeds(Device driver) {
        return JOBS;
    }

    @Override
    public Sums pass(Steps steps, Family family, Expr beta, Expr shift, Lane lane, boolean withTarget) {
        int columns = beta.rows();
        Field offset = steps.scalar(shift);
        List<Field> sums = Stream.generate(steps::computed)
                .limit(3L + family.at(offset, offset).forGap().size())
                .toList();
        Block gradient = steps.call(
                beta,
                columns,
                List.of(offset, lane.target(), lane.fold(), lane.centre()),
                sums,
                (input, output, width) -> {
                    List<RowBlock.Question> questions = IntStream.range(0, width)
                            .mapToObj(k -> new RowBlock.Question(
                                    HostFunction.lane(input, columns, width, k),
                                    offset.get(k),
                                    lane.target().get(k),
                                    lane.fold().get(k),
                                    lane.centre().get(k)))
                            .toList();
                    double[][] answers =
                            blocks.sum(block -> block.pass(family, questions, withTarget), ClusterRows::add);
                    for (int k = 0; k < width; k++) {
                        HostFunction.setLane(output, width, k, Arrays.copyOf(answers[k], columns));
                        for (int sum = 0; sum < sums.size(); sum++) {
                            sums.get(sum).set(k, answers[k][columns + sum]);
                        }
                    }
                });
        return new Sums(
                sums.get(0), sums.get(1), sums.get(2), List.copyOf(sums.subList(3, sums.size())), gradient, null);
    }

    @Override
    public List<double[][]> grams(List<GramRequest> requests) {
        return blocks.sum(
                block -> block.grams(requests),
                (total, term) -> IntStream.range(0, total.size())
                        .mapToObj(k -> add(total.get(k), term.get(k)))
                        .toList());
    }

    private static double[][] add(double[][] total, double[][] term) {
        for (int i = 0; i < total.length; i++) {
            Kernels.scalar().addScaled(total[i], 1, term[i], 0, total[i].length);
        }
        return total;
    }

    @Override
    public Rows select(int[] columns) {
        return new ClusterRows(blocks.map(rows -> new Observations(
                rows.matrix().select(columns), rows.targets(), rows.weights(), rows.folds(), rows.foldCount())));
    }

    @Override
    public int bytesPerEntry() {
        return 0;
    }

    @Override
    public void close() {
        blocks.close();
    }
}
