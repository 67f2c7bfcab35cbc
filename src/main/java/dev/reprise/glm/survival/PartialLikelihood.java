package dev.reprise.glm.survival;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.glm.Loss;
import dev.reprise.matrix.Vectors;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Minus the log partial likelihood, as {@link Events} states it. A row's curvature is its weighted risk. */
final class PartialLikelihood implements Loss {
    /** A lower predictor, beside the highest, would have no risk left in double precision. */
    static final double LOWEST = -600;

    private static final Expr ZERO = Expr.of(0);

    /** The {@link Events}' values for each fold, and last for all the rows. */
    record Tables(
            double[][] shares,
            double[][] fractions,
            double[][] doubts,
            double[][] least,
            double[][] excess,
            boolean corrected) {
        static Tables of(List<Events> folds) {
            Function<Function<Events, double[]>, double[][]> each =
                    part -> folds.stream().map(part).toArray(double[][]::new);
            return new Tables(
                    each.apply(Events::shares),
                    each.apply(Events::fractions),
                    each.apply(Events::doubts),
                    each.apply(own -> new double[] {own.least()}),
                    each.apply(own -> new double[] {own.excess()}),
                    folds.stream().anyMatch(own -> Vectors.squaredNorm(own.fractions()) > 0));
        }
    }

    private final RiskSets sets;
    private final Tables tables;
    private final Observed rows;
    private final Steps steps;
    private final Expr shares;
    private final Expr fractions;

    PartialLikelihood(RiskSets sets, Tables tables, Observed rows) {
        this.sets = sets;
        this.tables = tables;
        this.rows = rows;
        steps = rows.steps();
        shares = ofFold(tables.shares);
        fractions = tables.corrected ? ofFold(tables.fractions) : ZERO;
    }

    private Expr ofFold(double[][] table) {
        return steps.constants(table).pick(table.length == 1 ? ZERO : rows.fold());
    }

    private Expr gathered(Expr values, double[] places) {
        return steps.hold(values).gather(steps.column(places));
    }

    private Expr ofTie(Block values, double[] places) {
        return sets.tied ? gathered(values, places) : values;
    }

    /** A place of −1 has 0. */
    private Expr orNone(Block values, double[] places) {
        Expr place = steps.column(places);
        return place.plus(1).choose(values.gather(place.max(ZERO)), ZERO);
    }

    /** From a value for each row: its own at each place, and its sums there over the rows at risk, and over the events that tie. */
    private record Sums(Block own, Expr atRisk, Expr ties) {}

    private Sums sums(Expr values) {
        Block own = steps.hold(gathered(values, sets.rows));
        Expr atRisk = ofTie(steps.scan(own, sets.links, false), sets.lastTies);
        RiskSets.Entries entries = sets.entries;
        return new Sums(
                own,
                entries == null
                        ? atRisk
                        : atRisk.minus(orNone(
                                steps.scan(gathered(own, entries.places()), sets.links, false), entries.absent())),
                tables.corrected
                        ? ofTie(steps.scan(shares.choose(own, ZERO), sets.tieLinks, false), sets.lastTies)
                        : ZERO);
    }

    /** The rows that have not entered are subtracted, so rounding could leave less than the event's own risk. */
    private Block denominators(Sums risks) {
        Expr atRisk = sets.entries == null
                ? risks.atRisk
                : risks.atRisk.max(risks.own).max(risks.ties);
        return steps.hold(tables.corrected ? atRisk.minus(fractions.times(risks.ties)) : atRisk);
    }

    /** For each row, the sum of some values of the events at which it was at risk. */
    private Expr exposed(Expr ofEvents) {
        Block values = steps.hold(ofEvents);
        Block earlier = steps.scan(values, sets.links, true);
        Expr sum = ofTie(earlier, sets.firstTies);
        sum = sets.entries == null ? sum : sum.minus(orNone(earlier, sets.entries.earlier()));
        sum = tables.corrected
                ? sum.minus(shares.choose(
                        ofTie(steps.scan(values.times(fractions), sets.tieLinks, true), sets.firstTies), ZERO))
                : sum;
        return gathered(sum, sets.places);
    }

    private Expr lowered(Expr predictors) {
        return predictors.minus(steps.largest(rows.weights().choose(predictors, Expr.of(Double.NEGATIVE_INFINITY))));
    }

    private Block risks(Expr lowered) {
        return steps.hold(lowered.clamp(Expr.of(LOWEST), ZERO).exp().times(rows.weights()));
    }

    private Expr loss(Expr lowered, Block denominators) {
        return steps.sum(shares.times(denominators.log()))
                .minus(steps.sum(rows.weights().times(rows.targets()).times(lowered)))
                .minus(steps.sum(ofFold(tables.least)))
                .max(ZERO);
    }

    @Override
    public Value at(Expr predictors) {
        Expr lowered = lowered(predictors);
        Block risks = risks(lowered);
        Sums sums = sums(risks);
        Block denominators = denominators(sums);
        Expr chiSquared = steps.sum(ofFold(tables.doubts)
                .times(denominators.plus(fractions.times(sums.ties)))
                .over(sums.own));
        return new Value(
                loss(lowered, denominators),
                steps.hold(risks.times(exposed(shares.over(denominators)))
                        .minus(rows.weights().times(rows.targets()))),
                List.of(chiSquared));
    }

    /** Verweij and van Houwelingen's: the deviance of all the rows, less that of the training rows. */
    @Override
    public Optional<Expr> heldOut(Expr predictors, Value trained) {
        double[] weights = rows.host().weights();
        PartialLikelihood all = new PartialLikelihood(
                sets,
                tables,
                new Observed(
                        steps,
                        rows.outputs(),
                        rows.targets(),
                        weights == null ? Expr.of(1) : steps.column(weights),
                        Expr.of(tables.shares.length - 1),
                        rows.host()));
        Expr lowered = all.lowered(predictors);
        return Optional.of(all.loss(lowered, all.denominators(all.sums(all.risks(lowered))))
                .minus(trained.loss())
                .plus(steps.sum(all.ofFold(tables.excess)))
                .minus(steps.sum(ofFold(tables.excess)))
                .times(2));
    }

    @Override
    public Expr slopes(Expr predictors, Expr width) {
        return at(predictors).slopes();
    }

    @Override
    public Expr curvatures(Expr predictors) {
        return risks(lowered(predictors));
    }

    /** A change that is the same throughout a stratum does nothing, and exactly so once its first row's is taken away. */
    @Override
    public Expr bend(Expr risks, Expr change) {
        Block given = steps.hold(change);
        Block moved = steps.hold(given.minus(gathered(given, sets.leaders)));
        Block denominators = denominators(sums(risks));
        Sums weighted = sums(risks.times(moved));
        Expr hazards = shares.over(denominators);
        Expr means = weighted.atRisk.minus(fractions.times(weighted.ties)).over(denominators);
        return risks.times(moved.times(exposed(hazards)).minus(exposed(hazards.times(means))));
    }

    /** For any c, it is at most Σ μ·(exp(d) − 1 − d), where d is a row's change less c and μ its expected events. */
    @Override
    public Expr divergence(Expr to, Expr from) {
        Block risks = risks(lowered(from));
        Block expected = steps.hold(risks.times(exposed(shares.over(denominators(sums(risks))))));
        Expr moved =
                to.minus(from).minus(steps.sum(expected.times(to.minus(from))).over(steps.sum(expected)));
        return steps.sum(expected.times(moved.clamp(ZERO, Expr.of(300)).exp()).times(moved.squared()))
                .times(0.5);
    }
}
