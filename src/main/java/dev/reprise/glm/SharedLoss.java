package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A loss in which each row's outputs are shares of one whole, and so depend on each other. The formulas see each share's logarithm. */
public final class SharedLoss extends SummedLoss {
    public SharedLoss(Family family, Observed rows) {
        super(family, rows);
    }

    @Override
    public Expr normalized(Expr predictors) {
        Steps steps = rows.steps();
        Block held = steps.hold(predictors);
        Expr lowered = held.minus(steps.runLargest(held, rows.outputs().count()));
        return steps.hold(lowered.minus(overOutputs(lowered.exp()).plus(-1).log1p()));
    }

    private Block overOutputs(Expr values) {
        return rows.steps().runSums(values, rows.outputs().count());
    }

    @Override
    Expr sum(Expr term) {
        return rows.steps().sum(term.times(rows.weights()));
    }

    /** The gap needs each output's sum of the targets too. */
    @Override
    public Value at(Expr predictors) {
        Value value = super.at(predictors);
        return new Value(
                value.loss(),
                value.slopes(),
                Stream.concat(value.forGap().stream(), Stream.of(super.sum(rows.targets())))
                        .toList());
    }

    @Override
    public Expr bend(Expr curvatures, Expr change) {
        Block totals = overOutputs(curvatures);
        UnaryOperator<Block> centred = values -> rows.steps()
                .hold(values.minus(overOutputs(values.times(curvatures)).over(totals)));
        // Where one output has nearly all the weight, the first mean's rounding would swamp the others.
        return centred.apply(centred.apply(rows.steps().hold(change))).times(curvatures);
    }
}
