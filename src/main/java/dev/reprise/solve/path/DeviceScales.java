package dev.reprise.solve.path;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import dev.reprise.glm.GroupLasso;
import dev.reprise.glm.SmoothPart;
import dev.reprise.solve.resident.Seats;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Each fold's {@link ScaleFormulas}, from moments that stay on a device. The last row of their squares holds each fold's weight. */
final class DeviceScales implements Seats.Scales {
    private final ScaleFormulas.Given given;
    private final Algebra.FoldMoments moments;
    private final int dimension;

    /** By fold, where groups share scales. */
    private final @Nullable Store common;

    DeviceScales(Device device, ScaleFormulas.Given given, Algebra.FoldMoments moments) {
        this.given = given;
        this.moments = moments;
        dimension = given.factors()[0].length;
        int folds = moments.means().columns();
        common = given.sharesScales() ? device.algebra().store(dimension, folds) : null;
        if (common != null) {
            Steps steps = new Steps();
            Field fold = steps.input();
            steps.preset(lane -> fold.set(lane, lane));
            steps.set(
                    steps.shared(common),
                    ScaleFormulas.commonSizes(steps, given, columns(steps, fold, Expr.rowNumber(dimension), true)));
            try (Batch batch = steps.open(device, folds)) {
                batch.run(folds);
            }
        }
    }

    private ScaleFormulas.Columns columns(Steps steps, Expr fold, Expr numbers, boolean all) {
        Expr unknowns = all ? numbers : numbers.max(Expr.of(0));
        Expr columns = given.model().outputs() == 1
                ? unknowns
                : steps.constants(given.columnOf()).lookUp(unknowns, Expr.of(0));
        Block squares = steps.table(moments.squares());
        return new ScaleFormulas.Columns(
                numbers,
                all,
                steps.table(moments.means()).lookUp(columns, fold),
                squares.lookUp(columns, fold)
                        .over(squares.lookUp(unknowns.times(0).plus(moments.counts().length), fold)));
    }

    private SmoothPart.Tables tables(Steps steps, Expr fold, Expr numbers, boolean all, UnaryOperator<Expr> keep) {
        return new ScaleFormulas(
                steps,
                given,
                columns(steps, fold, numbers, all),
                common == null ? null : steps.table(common).lookUp(numbers.max(Expr.of(0)), fold),
                keep);
    }

    @Override
    public SmoothPart.Tables all(Steps steps, Expr fold) {
        return tables(steps, fold, Expr.rowNumber(dimension), true, UnaryOperator.identity());
    }

    @Override
    public SmoothPart.Tables at(Steps steps, Expr fold, Expr unknowns, UnaryOperator<Expr> keep) {
        return tables(steps, fold, unknowns, false, keep);
    }

    @Override
    public Optional<int[]> order() {
        return Optional.of(given.groups())
                .filter(groups -> !GroupLasso.contiguous(groups))
                .map(GroupLasso::order);
    }

    @Override
    public void close() {
        Stream.ofNullable(common).forEach(Store::close);
    }
}
