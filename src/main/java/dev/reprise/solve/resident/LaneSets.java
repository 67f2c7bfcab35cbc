package dev.reprise.solve.resident;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Resident;
import dev.reprise.device.SetGrams;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.SmoothPart;
import dev.reprise.solve.driver.Workspace;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The windows' working sets, on the device. In one run each new member takes its first point, each window chooses its columns,
 * and their Gram matrices and step sizes are made. It is recorded once for a size of set.
 */
final class LaneSets implements AutoCloseable {
    private static final int SMALLEST_SET = 64;
    private static final int POWER_ROUNDS = 4;
    private static final int POWER_STEPS = 3;

    /**
     * @param banks how many groups of seats have a Gram matrix each; at 0 there are none, and steps use the data
     * @param modelled false where the method needs the problem itself, so that every unknown keeps its place
     * @param roomy whether every set is filled and solved to the end, since it is a small part of a matrix that is dear to check
     */
    record Plan(int size, int seatsPerWindow, int banks, boolean single, boolean modelled, boolean roomy) {}

    final Plan plan;

    /** For each seat, its set's unknowns and then −1; and its point in those. */
    final Store columns;

    final Store points;

    /** The columns that a seat's window must keep, and an estimate of its model's largest eigenvalue. */
    final Field needed;

    final Field largest;
    private final Seats seats;
    private final Steps steps = new Steps();
    private final RegressionOracle oracle;
    private final Field source = steps.input();
    private final Field occupied = steps.input();
    private final Field chooses = steps.input();
    private final @Nullable SetGrams grams;
    private @Nullable Batch batch;

    LaneSets(Seats seats, Plan plan) {
        this.seats = seats;
        this.plan = plan;
        Algebra algebra = seats.device.algebra();
        columns = algebra.store(plan.size, seats.count());
        points = algebra.store(plan.size, seats.count());
        grams = plan.banks == 0 ? null : algebra.setGrams(plan.size, plan.banks, plan.single);
        oracle = seats.bindInPlace(steps);
        Block x = steps.shared(seats.points);
        Block gradient = steps.shared(seats.gradients);
        steps.move(x, x, source);
        steps.move(gradient, gradient, source);
        Expr order = seats.scales
                .order()
                .filter(unused -> plan.modelled)
                .map(places ->
                        steps.column(Arrays.stream(places).asDoubleStream().toArray()))
                .orElse(null);
        Stage.Choose choice = plan.modelled
                ? steps.choose(
                        order == null
                                ? scores(x, gradient)
                                : steps.hold(scores(x, gradient)).gather(order),
                        plan.seatsPerWindow,
                        isWhole() || plan.roomy ? plan.size : SMALLEST_SET,
                        plan.size)
                : null;
        Block chosen = choice == null
                ? steps.hold(Expr.rowNumber(plan.size))
                : order == null
                        ? choice.output()
                        : steps.hold(inSet(choice.output(), steps.hold(order.plus(1))::gather)
                                .plus(-1));
        steps.set(steps.shared(columns), chosen);
        steps.set(steps.shared(points), inSet(chosen, x::gather));
        steps.endPhase();

        Expr growth = plan.modelled ? makeModels(chosen, x) : Expr.of(1);
        steps.endPhase();

        needed = steps.report(choice == null ? Expr.of(0) : choice.members());
        largest = steps.report(growth);
    }

    /** Some unknowns' values, with 0 after the set's last. */
    static Expr inSet(Expr chosen, UnaryOperator<Expr> valuesAt) {
        return chosen.plus(1).choose(valuesAt.apply(chosen.max(Expr.of(0))), Expr.of(0));
    }

    /** Whether the set is every column, and so never changes. */
    boolean isWhole() {
        return plan.size >= seats.dimension();
    }

    /** As {@link Stage.Choose} takes them. */
    private Expr scores(Block x, Block gradient) {
        Expr needs = oracle.penalty().magnitude(x).plus(oracle.penalty().smooth());
        Expr score = needs.choose(Expr.of(2), oracle.penalty().score(gradient).times(chooses));
        return oracle.lanes().tables().units().choose(occupied.choose(score, Expr.of(0)), Expr.of(-1));
    }

    /** Records products with the loss's Hessian at x, on the chosen unknowns, in any batch of these seats. */
    UnaryOperator<Expr> hessian(SmoothPart.Lanes lanes, Block chosen, Expr x) {
        Steps own = lanes.steps();
        SetGrams made = grams;
        if (made != null) {
            return d -> made.times(own, d);
        }
        UnaryOperator<Expr> whole = seats.path.loss.hessian(lanes, x);
        Block spread = own.hold(Expr.rowNumber(seats.dimension()).times(0));
        return d -> {
            own.scatter(d, chosen, spread);
            return inSet(chosen, own.hold(whole.apply(spread))::gather);
        };
    }

    /** Returns the power method's estimate. */
    private Field makeModels(Block chosen, Block x) {
        SmoothPart.Lanes lanes = oracle.lanes();
        if (grams != null) {
            DeviceMatrix matrix = seats.path.loss.rows().resident().matrix();
            Function<Expr, SmoothPart.Tables> tables =
                    places -> seats.scales.at(steps, lanes.lane().fold(), places, UnaryOperator.identity());
            steps.fill(
                    grams,
                    matrix,
                    chosen,
                    inSet(chosen, places -> tables.apply(places).centres()),
                    inSet(chosen, places -> tables.apply(places).units()),
                    Expr.rowNumber(matrix.rows())
                            .times(0)
                            .plus(seats.path.loss.rowCurvatures(lanes, x).times(lanes.share())));
        }
        UnaryOperator<Expr> hessian = hessian(lanes, chosen, x);
        Block vector = steps.state(plan.size);
        Field growth = steps.computed();
        steps.set(
                vector,
                steps.column(new SplittableRandom(1).doubles(plan.size, -0.5, 1).toArray()));
        steps.repeat(POWER_ROUNDS, () -> {
            Expr before = vector;
            for (int k = 1; k < POWER_STEPS; k++) {
                before = steps.hold(hessian.apply(before));
            }
            Block after = steps.hold(hessian.apply(before));
            Expr length = steps.norm(after);
            steps.set(growth, length.over(steps.norm(before)));
            steps.set(vector, after.over(length));
        });
        return growth;
    }

    /** Returns false if there is no room. */
    boolean open() {
        batch = steps.lanesThatFit(seats.device, seats.count(), 0) < seats.count()
                ? null
                : steps.open(seats.device, seats.count());
        return batch != null;
    }

    /** Each seat first takes the point of the one in {@code sources}, unless that is negative. */
    void run(List<Workspace.Window> windows, int[] sources, boolean newModels) {
        for (int seat = 0; seat < sources.length; seat++) {
            oracle.assign(seat, seat);
            source.set(seat, sources[seat]);
            occupied.set(seat, 0);
            chooses.set(seat, 0);
        }
        for (Workspace.Window window : windows) {
            window.members().forEach(member -> occupied.set(member.seat(), 1));
            window.choosers().forEach(member -> chooses.set(member.seat(), 1));
        }
        requireNonNull(batch).run(sources.length, new int[] {1, newModels ? 1 : 0});
    }

    @Override
    public void close() {
        Stream.ofNullable(batch).forEach(Batch::close);
        Stream.of(grams, columns, points).filter(Objects::nonNull).forEach(Resident::close);
    }
}
