package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;

/** The weighted sum of a family's formulas over the rows. Each output has sums of its own. */
class SummedLoss implements Loss {
    final Observed rows;
    private final Family family;

    SummedLoss(Family family, Observed rows) {
        this.family = family;
        this.rows = rows;
    }

    Expr sum(Expr term) {
        return rows.outputs().sums(rows.steps(), term.times(rows.weights()));
    }

    @Override
    public Value at(Expr predictors) {
        Family.Terms terms = family.at(predictors, rows.targets());
        Block slopes = rows.steps().hold(terms.slope().times(rows.weights()));
        return new Value(
                sum(terms.loss()),
                slopes,
                terms.forGap().stream().map(this::sum).toList());
    }

    @Override
    public Expr slopes(Expr predictors, Expr width) {
        return family.smoothedSlope(predictors, rows.targets(), width).times(rows.weights());
    }

    @Override
    public Expr curvatures(Expr predictors) {
        return family.curvature(predictors, rows.targets())
                .plus(predictors.times(0))
                .times(rows.weights());
    }

    @Override
    public Expr bend(Expr curvatures, Expr change) {
        return change.times(curvatures);
    }

    /** By each row's largest curvature between its two predictors. */
    @Override
    public Expr divergence(Expr to, Expr from) {
        return rows.steps()
                .sum(family.curvatureBetween(to, from, rows.targets())
                        .times(to.minus(from).squared())
                        .times(rows.weights()))
                .times(0.5);
    }
}
