package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Names;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One target's held-out error at each penalty. Targets that were fitted jointly share one curve, the sum of theirs.
 *
 * @param se the standard error of each mean, from its spread over the folds
 * @param lambdaMin the penalty with the best mean
 * @param lambda1se the largest penalty whose mean is within one standard error of that
 * @param converged whether every fold's fits did
 * @param measure what the means are of
 * @param quantile τ, in a quantile regression; otherwise NaN
 * @param l1Ratio the best of several that were searched; otherwise NaN
 * @param folds each fold's own mean at each penalty; empty in a result that was read from a file
 * @param others the curves of the other l1 ratios that were searched
 * @param group as {@link Fit#group}
 */
public record CrossValidation(
        String target,
        double[] lambda,
        double[] mean,
        double[] se,
        double lambdaMin,
        double lambda1se,
        boolean converged,
        Measure measure,
        double quantile,
        double l1Ratio,
        double[][] folds,
        List<CrossValidation> others,
        List<String> group) {
    /** What is measured on the held-out rows. */
    public enum Measure {
        /** The family's deviance: the squared error for {@link Lasso}, and the loss itself for {@link Quantile}. */
        DEVIANCE,
        /** The squared error of the predicted mean. For classes it is summed over their probabilities. */
        MSE,
        /** The absolute error, likewise. */
        MAE,
        /** The share of rows whose likeliest class is wrong. */
        ERROR,
        /** The area under the ROC curve, for two classes. The largest is the best. */
        AUC,
        /** Harrell's share of the pairs of rows that a {@link Cox} model puts in the right order. The largest is the best. */
        CONCORDANCE;

        /** Whether it is of the rows' ranks, so that the largest is the best. */
        boolean ranks() {
            return this == AUC || this == CONCORDANCE;
        }

        @Override
        public String toString() {
            return Names.of(this);
        }
    }

    public CrossValidation {
        others = List.copyOf(others);
    }

    /** A curve of all the rows. */
    public CrossValidation(
            String target,
            double[] lambda,
            double[] mean,
            double[] se,
            double lambdaMin,
            double lambda1se,
            boolean converged,
            Measure measure,
            double quantile,
            double l1Ratio,
            double[][] folds,
            List<CrossValidation> others) {
        this(
                target, lambda, mean, se, lambdaMin, lambda1se, converged, measure, quantile, l1Ratio, folds, others,
                List.of());
    }

    CrossValidation in(List<String> labels) {
        return new CrossValidation(
                target, lambda, mean, se, lambdaMin, lambda1se, converged, measure, quantile, l1Ratio, folds, others,
                labels);
    }

    /** A curve of the deviance. */
    public CrossValidation(
            String target,
            double[] lambda,
            double[] mean,
            double[] se,
            double lambdaMin,
            double lambda1se,
            boolean converged) {
        this(
                target,
                lambda,
                mean,
                se,
                lambdaMin,
                lambda1se,
                converged,
                Measure.DEVIANCE,
                Double.NaN,
                Double.NaN,
                new double[0][],
                List.of());
    }

    CrossValidation as(double tau, double ratio, List<CrossValidation> searched) {
        return new CrossValidation(
                target, lambda, mean, se, lambdaMin, lambda1se, converged, measure, tau, ratio, folds, searched);
    }

    int bestPlace() {
        return IntStream.range(0, lambda.length)
                .filter(k -> lambda[k] == lambdaMin)
                .findFirst()
                .orElseThrow();
    }

    /** The lower, the better. */
    double score() {
        return mean[bestPlace()] * (measure.ranks() ? -1 : 1);
    }

    /** {@code losses[f][k]} is fold f's summed loss at penalty k. Folds count by their weights, as in glmnet. */
    static CrossValidation of(
            String target, double[] lambda, double[][] losses, double[] weights, boolean converged, Measure measure) {
        double sign = measure.ranks() ? -1 : 1;
        int[] folds =
                IntStream.range(0, weights.length).filter(f -> weights[f] > 0).toArray();
        double total = Arrays.stream(weights).sum();
        double[] mean = new double[lambda.length];
        double[] se = new double[lambda.length];
        int lowest = 0;
        for (int k = 0; k < lambda.length; k++) {
            for (int f : folds) {
                mean[k] += losses[f][k];
            }
            mean[k] /= total;
            for (int f : folds) {
                se[k] += weights[f] * Math.pow(losses[f][k] / weights[f] - mean[k], 2);
            }
            se[k] = Math.sqrt(se[k] / total / Math.max(1, folds.length - 1));
            int order = Double.compare(sign * mean[k], sign * mean[lowest]);
            lowest = order < 0 || order == 0 && lambda[k] > lambda[lowest] ? k : lowest;
        }
        int best = lowest;
        double largest = IntStream.range(0, lambda.length)
                .filter(k -> sign * mean[k] <= sign * mean[best] + se[best])
                .mapToDouble(k -> lambda[k])
                .max()
                .orElse(lambda[best]);
        return new CrossValidation(
                target,
                lambda,
                mean,
                se,
                lambda[best],
                largest,
                converged,
                measure,
                Double.NaN,
                Double.NaN,
                Arrays.stream(folds)
                        .mapToObj(f -> Vectors.of(lambda.length, k -> losses[f][k] / weights[f]))
                        .toArray(double[][]::new),
                List.of());
    }
}
