package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * One target's held-out error at each penalty: the squared error, or the deviance of a logistic fit.
 *
 * @param se the standard error of each mean, from its spread over the folds
 * @param lambdaMin the penalty with the lowest mean
 * @param lambda1se the largest penalty whose mean is within one standard error of that
 * @param converged whether every fold's fits did
 */
public record CrossValidation(
        String target,
        double[] lambda,
        double[] mean,
        double[] se,
        double lambdaMin,
        double lambda1se,
        boolean converged) {
    /** {@code losses[f][k]} is fold f's summed loss at penalty k. Folds count by their weights, as in glmnet. */
    static CrossValidation of(String target, double[] lambda, double[][] losses, double[] weights, boolean converged) {
        int[] folds =
                IntStream.range(0, weights.length).filter(f -> weights[f] > 0).toArray();
        double total = Arrays.stream(weights).sum();
        double[] mean = Vectors.of(
                lambda.length,
                k -> Arrays.stream(folds).mapToDouble(f -> losses[f][k]).sum() / total);
        double[] se = Vectors.of(
                lambda.length,
                k -> Math.sqrt(Arrays.stream(folds)
                                .mapToDouble(f -> weights[f] * Math.pow(losses[f][k] / weights[f] - mean[k], 2))
                                .sum()
                        / total
                        / (folds.length - 1)));
        int best = Collections.min(
                IntStream.range(0, lambda.length).boxed().toList(),
                Comparator.<Integer>comparingDouble(k -> mean[k]).thenComparingDouble(k -> -lambda[k]));
        double largest = IntStream.range(0, lambda.length)
                .filter(k -> mean[k] <= mean[best] + se[best])
                .mapToDouble(k -> lambda[k])
                .max()
                .orElse(lambda[best]);
        return new CrossValidation(target, lambda, mean, se, lambda[best], largest, converged);
    }
}
