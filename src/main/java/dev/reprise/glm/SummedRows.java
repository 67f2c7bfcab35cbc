package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Rows whose passes and Gram matrices are sums over blocks. One visit to a block serves all the lanes, and nothing is kept for each row. */
public record SummedRows(RowBlocks blocks, RowBlocks.View view) implements Rows {
    public SummedRows(RowBlocks blocks) {
        this(blocks, RowBlocks.View.PLAIN);
    }

    @Override
    public Rows curved(Family family, Place at, boolean rough) {
        return new SummedRows(blocks, new RowBlocks.View(view.outputs(), family, at, rough));
    }

    @Override
    public Rows stacked(int outputs) {
        return new SummedRows(blocks, new RowBlocks.View(outputs, null, null, false));
    }

    @Override
    public Sums pass(Steps steps, Family family, Expr beta, Expr shift, Lane lane, boolean withTarget) {
        int columns = beta.rows();
        int outputs = view.outputs();
        int[] lengths = lengths(family);
        int[] rows = IntStream.concat(
                        IntStream.of(columns), Arrays.stream(lengths).map(each -> Math.max(1, each)))
                .toArray();
        List<Block> answers = steps.call(
                List.of(beta, Expr.rowNumber(outputs).times(0).plus(shift)),
                rows,
                List.of(lane.target(), lane.fold(), lane.centre()),
                List.of(),
                (in, out, width) -> {
                    BlockPass pass = new BlockPass(
                            family,
                            width,
                            Arrays.copyOf(in[0], columns * width),
                            Arrays.copyOf(in[1], outputs * width),
                            Stream.of(lane.target(), lane.fold(), lane.centre())
                                    .map(field -> Arrays.copyOf(field.values(), width))
                                    .toArray(double[][]::new),
                            withTarget);
                    double[][] sums = blocks.sum(view, 2.0 * Double.BYTES * columns * width, pass, Vectors::addTo);
                    IntStream.range(0, sums.length)
                            .forEach(k -> System.arraycopy(sums[k], 0, out[k], 0, sums[k].length));
                });
        List<Expr> sums = IntStream.range(0, lengths.length)
                .<Expr>mapToObj(k -> lengths[k] > 0 ? answers.get(k + 1) : steps.sum(answers.get(k + 1)))
                .toList();
        return new Sums(
                sums.get(0), sums.get(1), sums.get(2), sums.subList(3, sums.size()), answers.get(0), null, null);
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
        double bytes = requests.stream()
                .mapToDouble(request -> Math.pow(request.columns().length, 2) * Double.BYTES / 2)
                .sum();
        return blocks.sum(
                view,
                bytes * (1 + 1.0 / requests.size()),
                block -> block.grams(requests),
                (total, term) -> IntStream.range(0, total.size())
                        .mapToObj(k -> Vectors.addTo(total.get(k), term.get(k)))
                        .toList());
    }

    @Override
    public double leastWeight() {
        return blocks.leastWeight();
    }

    @Override
    public DeviceRows resident() {
        return blocks.resident(view.outputs());
    }

    @Override
    public boolean isResident() {
        return false;
    }

    @Override
    public Speeds speeds(Device device) {
        return blocks.speeds();
    }

    @Override
    public Rows select(int[] columns) {
        return blocks.select(columns, view.outputs());
    }

    @Override
    public Rows withoutColumns() {
        return blocks.withoutColumns();
    }

    @Override
    public int bytesPerEntry() {
        return blocks.bytesPerEntry();
    }

    @Override
    public void close() {
        blocks.close();
    }
}
