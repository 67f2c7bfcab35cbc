package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import java.util.Locale;

/** What cross-validation counts for a held-out row. As in glmnet, an error in probability is counted for every class. */
public enum Measure {
    DEVIANCE,
    MSE,
    MAE,
    ERROR,
    /** These two are no sums over the rows, and are taken from the folds' fits afterwards. */
    AUC,
    CONCORDANCE;

    public Expr of(Steps steps, Family family, int outputs, Expr predictor, Expr target) {
        Expr miss = family.mean(predictor).minus(target);
        double classes = family.classifies() && !family.sharesOutputs() ? 2 : 1;
        return switch (this) {
            case DEVIANCE, AUC, CONCORDANCE -> family.at(predictor, target).heldOut();
            case MSE -> miss.squared().times(classes);
            case MAE -> miss.abs().times(classes);
            case ERROR ->
                family.sharesOutputs()
                        ? beaten(steps, outputs, predictor).times(target)
                        : predictor.choose(target.complement(), target);
        };
    }

    /** Of classes that tie, the first wins. */
    private static Expr beaten(Steps steps, int outputs, Expr predictor) {
        Block held = steps.hold(predictor);
        Expr numbers = Expr.rowNumber(held.rows()).negated();
        Expr first = steps.runLargest(
                steps.runLargest(held, outputs).minus(held).choose(Expr.of(Double.NEGATIVE_INFINITY), numbers),
                outputs);
        return first.minus(numbers).nonZero();
    }

    public boolean suits(Family family) {
        if (this == CONCORDANCE || family.coupling().isPresent()) {
            return this == DEVIANCE || this == CONCORDANCE && family.coupling().isPresent();
        }
        return this == AUC ? family.classifies() && !family.sharesOutputs() : this != ERROR || family.classifies();
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
