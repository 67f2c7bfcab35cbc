package dev.reprise.spark;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.HostFunction;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.fit.BadInputException;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.Family;
import dev.reprise.glm.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes each pass of the driver's round one Spark job, for all the lanes. */
record ClusterRows(Blocks blocks, RowBlock.View view, Cache known) implements Rows {
    /** A few executors, and the time to schedule a job. */
    private static final Speeds JOBS = new Speeds(2e11, 2e11, 1e11, 1e8, 0.2, Batch.MAX_LANES);

    ClusterRows(Blocks blocks) {
        this(blocks, RowBlock.View.PLAIN, new Cache(false));
    }

    @Override
    public Rows curved(Family family, Place at, boolean rough) {
        return new ClusterRows(blocks, new RowBlock.View(view.outputs(), family, at, rough), known);
    }

    @Override
    public Rows stacked(int outputs) {
        return new ClusterRows(blocks, new RowBlock.View(outputs, null, null, false), known);
    }

    @Override
    public double leastWeight() {
        return known.keep("least weight", List.of(), () -> blocks.<Double>sum(RowBlock::leastWeight, Math::min));
    }

    @Override
    public DeviceRows resident() {
        throw new BadInputException(
                "the working set's Gram matrix does not fit on the driver, and this loss has no other route on a cluster; raise the penalty, or the driver's memory");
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
        int outputs = view.outputs();
        int inputs = columns + outputs;
        Expr shifts = shift.rows() == 0
                ? shift
                : steps.hold(shift).gather(Expr.rowNumber(inputs).plus(-columns).max(Expr.of(0)));
        Expr question = Expr.rowNumber(inputs)
                .plus(1 - columns)
                .choose(shifts, steps.hold(beta).gather(Expr.rowNumber(inputs).min(Expr.of(columns - 1))));
        int[] lengths = lengths(family);
        int length =
                columns + Arrays.stream(lengths).map(each -> Math.max(1, each)).sum();
        RowBlock.View own = view;
        Block answer = steps.call(
                question,
                length,
                List.of(lane.target(), lane.fold(), lane.centre()),
                List.of(),
                (input, output, width) -> {
                    List<Place> questions = IntStream.range(0, width)
                            .mapToObj(k -> {
                                double[] values = HostFunction.lane(input, inputs, width, k);
                                return new Place(
                                        Arrays.copyOf(values, columns),
                                        Arrays.copyOfRange(values, columns, inputs),
                                        (int) lane.target().get(k),
                                        (int) lane.fold().get(k));
                            })
                            .toList();
                    double[] centres = Arrays.copyOf(lane.centre().values(), width);
                    double[][] answers = blocks.sum(
                            block -> block.pass(own, family, questions, centres, withTarget), ClusterRows::add);
                    IntStream.range(0, width).forEach(k -> HostFunction.setLane(output, width, k, answers[k]));
                });
        List<Expr> sums = new ArrayList<>();
        for (int k = 0, first = columns; k < lengths.length; first += Math.max(1, lengths[k++])) {
            sums.add(
                    lengths[k] > 0
                            ? answer.gather(Expr.rowNumber(lengths[k]).plus(first))
                            : steps.largest(
                                    answer.gather(Expr.rowNumber(2).times(0).plus(first))));
        }
        return new Sums(
                sums.get(0),
                sums.get(1),
                sums.get(2),
                List.copyOf(sums.subList(3, sums.size())),
                answer.gather(Expr.rowNumber(columns)),
                null,
                null);
    }

    /** The rows of each of the {@link Sums#scalars}; 0 for one number. */
    private int[] lengths(Family family) {
        int each = view.outputs() == 1 ? 0 : view.outputs();
        int terms = family.sharesOutputs() ? 0 : each;
        return view.at() != null
                ? new int[] {0, each, 0}
                : Stream.of(
                                IntStream.of(terms, each, 0),
                                family.at(Expr.of(0), Expr.of(0)).forGap().stream()
                                        .mapToInt(term -> terms),
                                family.sharesOutputs() ? IntStream.of(each) : IntStream.empty())
                        .flatMapToInt(part -> part)
                        .toArray();
    }

    @Override
    public List<double[][]> grams(List<GramRequest> requests) {
        RowBlock.View own = view;
        return blocks.sum(
                block -> block.grams(own, requests),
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
        if (view.outputs() > 1) {
            return resident();
        }
        return new ClusterRows(blocks.map(rows -> rows.with(rows.matrix().select(columns))));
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
