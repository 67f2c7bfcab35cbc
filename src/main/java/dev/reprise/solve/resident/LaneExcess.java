package dev.reprise.solve.resident;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.glm.ElasticNet;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.SmoothPart;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.driver.Excess;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Measures the {@link Excess} of every seat's checked point, on the device. */
final class LaneExcess implements AutoCloseable {
    private static final Expr ZERO = Expr.of(0);

    /** A Gram matrix does not give a smaller squared pivot, over its diagonal, to several digits. */
    private static final double LEAST_PIVOT = 1e-9;

    /** Unknowns with no factor are taken to be no closer than this to dependent, as in {@link Rounding#negligibleGradient}. */
    private static final double LEAST_DISTANCE = 1e-9;

    private final Seats seats;
    private final Steps steps = new Steps();
    private final RegressionOracle oracle;

    /** In the order of {@link Excess}'s components; and how many columns' unknowns are free. */
    private final List<Field> terms;

    private final Field count;
    private final Batch batch;

    LaneExcess(Seats seats, FreeColumns columns) {
        this.seats = seats;
        oracle = seats.bindInPlace(steps);
        Block x = steps.shared(seats.points);
        Block gradient = steps.shared(seats.gradients);
        ElasticNet.InLanes net = oracle.penalty().net();
        Block live = steps.hold(oracle.lanes().tables().units().nonZero());
        Expr width = net.upper().minus(net.lower());
        Expr priced = net.l1()
                .minus(oracle.nullObjective().times(2).sqrt().times(Penalty.NEGLIGIBLE_L1))
                .max(net.l2().plus(-Penalty.NEGLIGIBLE_L2));
        Block free =
                steps.hold(priced.choose(ZERO, width.plus(-Double.MAX_VALUE).choose(live, ZERO)));
        Block slopes = steps.hold(
                gradient.choose(x.minus(net.lower()), net.upper().minus(x)).choose(gradient.times(free), ZERO));
        Block norms =
                steps.hold(free.choose(ZERO, oracle.penalty().magnitude(live).times(live)));
        Block prices = steps.hold(oracle.penalty().value(x));
        double[] unfactored =
                Vectors.of(seats.dimension(), j -> Arrays.binarySearch(columns.unknowns(), j) < 0 ? 1 : 0);
        Expr delta = steps.norm(slopes.times(steps.column(unfactored))).times(1 / LEAST_DISTANCE);
        terms = Stream.of(
                        columns.unknowns().length == 0 ? delta : delta.plus(decrement(columns, x, free, slopes)),
                        steps.sum(prices),
                        steps.sum(prices.times(free)),
                        steps.largest(net.l2().choose(ZERO, norms.over(net.l1()))),
                        steps.sum(norms.squared().over(net.l2().times(2))),
                        steps.sum(net.l1().plus(net.l2()).choose(ZERO, norms.choose(norms.times(width), ZERO))))
                .map(steps::report)
                .toList();
        count = steps.report(steps.sum(Expr.of(seats.path.columns)
                .minus(Expr.rowNumber(seats.dimension()))
                .choose(free, ZERO)));
        batch = steps.open(seats.device, seats.count());
    }

    /** The values that a lane holds for its elimination. */
    static long values(FreeColumns columns) {
        return 3L * (columns.unknowns().length + 1) * (columns.unknowns().length + 1);
    }

    /** √(gᵀH⁻¹g), from the corner that is left when H is eliminated in [H g; gᵀ 0]. It is infinite if a pivot is too small to trust. */
    private Expr decrement(FreeColumns columns, Block x, Block free, Block slopes) {
        int[] own = columns.unknowns();
        int size = own.length;
        int side = size + 1;
        int outputs = seats.path.loss.outputs();
        Expr unknowns = steps.column(Arrays.stream(own).asDoubleStream().toArray());
        Block moves = steps.hold(free.gather(unknowns)
                .times(steps.column(Vectors.of(
                        size, k -> columns.levelled() && own[k] % outputs == outputs - 1 ? 0 : 1))));
        Block slope = steps.hold(slopes.gather(unknowns).times(moves));
        SmoothPart.Lanes all = oracle.lanes();
        UnaryOperator<Expr> hessian = Objects.requireNonNullElse(columns.loss(), seats.path.loss)
                .bending(
                        new SmoothPart.Lanes(
                                steps,
                                all.lane(),
                                all.response(),
                                all.problem(),
                                all.share(),
                                seats.scales.at(steps, all.lane().fold(), unknowns, UnaryOperator.identity()),
                                all.nullGradient(),
                                new HashMap<>()),
                        seats.path.loss.rowCurvatures(all, x));
        Expr i = steps.column(Vectors.of(side * side, k -> Math.floorDiv(k, side)));
        Expr j = steps.column(Vectors.of(side * side, k -> k % side));
        Expr nearer = i.min(j);
        Expr inside = Expr.of(size).minus(i.max(j));
        Block square = steps.state(side * side);
        steps.set(
                square,
                inside.choose(
                        ZERO, Expr.of(size).minus(nearer).choose(slope.gather(nearer.min(Expr.of(size - 1))), ZERO)));
        forEach(size, turn -> {
            Expr unit = Expr.rowNumber(size).minus(turn).nonZero().complement();
            Block column = steps.hold(moves.choose(hessian.apply(steps.hold(unit.times(moves))), unit));
            steps.set(
                    square,
                    j.minus(turn).abs().choose(square, inside.choose(column.gather(i.min(Expr.of(size - 1))), square)));
        });
        Expr diagonal = Expr.rowNumber(size).times(side + 1);
        Block floors = steps.hold(square.gather(diagonal).times(LEAST_PIVOT));
        forEach(size, turn -> {
            Expr taken = square.gather(i.times(side).plus(turn))
                    .times(square.gather(j.plus(turn.times(side))))
                    .over(square.gather(i.times(0).plus(turn.times(side + 1))));
            steps.set(square, steps.hold(nearer.minus(turn).choose(square.minus(taken), square)));
        });
        Expr corner = steps.sum(square.gather(Expr.rowNumber(1).plus(side * side - 1)));
        return steps.sum(square.gather(diagonal).minus(floors).choose(ZERO, Expr.of(1)))
                .choose(
                        Expr.of(Double.POSITIVE_INFINITY),
                        corner.negated().max(ZERO).sqrt());
    }

    private void forEach(int turns, Consumer<Field> body) {
        Field turn = steps.computed();
        steps.set(turn, ZERO);
        steps.repeat(turns, () -> {
            body.accept(turn);
            steps.set(turn, turn.plus(1));
        });
    }

    void run() {
        IntStream.range(0, seats.count()).forEach(seat -> oracle.assign(seat, seat));
        batch.run(seats.count());
    }

    /** Empty if only its intercepts are free, which its gap allows for. */
    Optional<Excess> of(int seat) {
        double[] own = terms.stream().mapToDouble(term -> term.get(seat)).toArray();
        return count.get(seat) == 0
                ? Optional.empty()
                : Optional.of(new Excess(own[0], own[1], own[2], own[3], own[4], own[5]));
    }

    @Override
    public void close() {
        batch.close();
    }
}
