package dev.reprise.score;

import dev.reprise.device.Expr;
import dev.reprise.glm.Family;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.ProblemKind;
import java.util.Arrays;
import java.util.stream.IntStream;

/** What a kind of model predicts for one row, from the family's own formulas. */
public final class Forecast {
    private final Family family;

    private Forecast(Family family) {
        this.family = family;
    }

    /** {@code problem} is a result's. The parameter is a quantile, or Tweedie's power. */
    public static Forecast of(String problem, double parameter) {
        return new Forecast(ProblemKind.named(problem)
                .map(kind -> kind.family(new double[] {parameter}))
                .orElse(new Gaussian()));
    }

    public boolean classifies() {
        return family.classifies();
    }

    /** Whether a row's error can be told from its own target. */
    public boolean judgesRows() {
        return family.coupling().isEmpty();
    }

    String errorName() {
        return family.errorName();
    }

    /** Log probabilities, where the predictors are those of classes. */
    private double[] normalized(double[] predictors) {
        if (!family.sharesOutputs()) {
            return predictors;
        }
        double highest = Arrays.stream(predictors).max().orElseThrow();
        double level = highest
                + Math.log(Arrays.stream(predictors)
                        .map(value -> Math.exp(value - highest))
                        .sum());
        return Vectors.of(predictors.length, k -> predictors[k] - level);
    }

    /** The mean, or a probability for each class: of two, the negative one's and then the positive one's. */
    public double[] means(double[] predictors) {
        double[] means = Arrays.stream(normalized(predictors))
                .map(value -> family.mean(Expr.of(value)).value())
                .toArray();
        return classifies() && means.length == 1
                ? new double[] {family.mean(Expr.of(-predictors[0])).value(), means[0]}
                : means;
    }

    /** For a target of numbers: the root of a row's deviance, with the sign of its miss. For squares that is the miss itself. */
    public double residual(double predictor, double target) {
        double[] predictors = {predictor};
        return Math.copySign(Math.sqrt(Math.max(0, loss(predictors, target))), target - means(predictors)[0]);
    }

    /** The first of the likeliest. */
    public static int likeliest(double[] chances) {
        return IntStream.range(0, chances.length)
                .reduce((one, other) -> chances[other] > chances[one] ? other : one)
                .orElseThrow();
    }

    /** A class is given by its number. NaN for a target that the family does not admit. */
    double loss(double[] predictors, double target) {
        if (family.refusal(target) != null) {
            return Double.NaN;
        }
        Family.Terms terms = family.sharesOutputs()
                ? family.at(Expr.of(normalized(predictors)[(int) target]), Expr.of(1))
                : family.at(Expr.of(predictors[0]), Expr.of(target));
        return (classifies() ? terms.loss() : terms.heldOut()).value();
    }
}
