package dev.reprise.solve;

import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * An answer's intercept, and what double precision itself costs it.
 *
 * @param loss by how much rounding the coefficients and the intercept may raise the mean loss
 */
public record Rounding(double intercept, double loss) {
    /** A combination of columns that is this small beside its terms is rounding in the products; or in the data. */
    public static final double IN_PRODUCTS = 1e-14;

    public static final double IN_DATA = 1e-15;

    /** How much of a Newton step's gain may be only the rounding of the gradient, as a share of the loss. */
    public static double doubt(double smallestPivot) {
        return Math.pow(Math.ulp(0.25) / smallestPivot, 2);
    }

    /** {@code centred} is the intercept of the centred columns. Its terms may cancel, so they are summed with their errors. */
    public static Rounding of(TrainingSet training, boolean hasIntercept, double centred, NonZeros coefficients) {
        return of(training, 0, hasIntercept, centred, coefficients);
    }

    public static Rounding of(
            TrainingSet training, int fold, boolean hasIntercept, double centred, NonZeros coefficients) {
        double sum = hasIntercept ? centred : 0;
        double error = 0;
        double squares = 0;
        for (int k = 0; k < coefficients.index().length; k++) {
            int j = coefficients.index()[k];
            double value = coefficients.value()[k];
            double term = Math.ulp(1.0) * value * training.sizes[j];
            squares += term * term;
            for (int part = 0; hasIntercept && part < 2; part++) {
                double centre = part == 0
                        ? training.shifts[j]
                        : training.columns.get(fold).means()[j];
                double product = -value * centre;
                error += Math.fma(-value, centre, -product) + lost(sum, product);
                sum += product;
            }
        }
        return new Rounding(sum + error, (squares + Math.pow(lost(sum, error), 2)) / 2);
    }

    /** Knuth's exact error of a + b. */
    private static double lost(double a, double b) {
        double part = a + b - a;
        return a - (a + b - part) + (b - part);
    }

    /** Names the columns whose terms are the largest, and so round the most. */
    public static String culprits(TrainingSet training, Labels labels, int fold, double[] coefficients) {
        double[] terms =
                Vectors.of(training.shifts.length, j -> Math.abs(coefficients[j]) * training.size(fold, j, true));
        double largest = Arrays.stream(terms).max().orElse(0);
        return labels.describe(IntStream.range(0, terms.length)
                .filter(j -> terms[j] >= largest / 10)
                .toArray());
    }

    public static String warning(String target, String culprits) {
        return "double precision cannot certify the tolerance for '" + target + "', since the terms of " + culprits
                + " are nearly dependent or cancel; drop, centre or combine those columns, or raise the penalty or the tolerance";
    }

    /** For a method that was asked for by name, and so is not finished by another. */
    public static String hiddenDescent(String culprits) {
        return "the gradient is small, but the objective can still fall along " + culprits
                + ", which are nearly dependent; the default method can follow it";
    }

    /**
     * The gradient of unit columns, over the target's size, that certifies a tolerance where no factor can be had. It does
     * so for columns that are no closer to dependent than 1e-9; it cannot go below its own rounding.
     */
    public static double negligibleGradient(double tolerance, int columns) {
        return Math.max(1e-9 * Math.sqrt(tolerance), Math.ulp(1.0) * Math.sqrt(columns));
    }

    /** How far rounding may move an iterate's objective. */
    public static double noise(PathProblem path, Iterate iterate) {
        int fold = path.fold(iterate.problem());
        double terms = Math.sqrt(Vectors.squaredNorm(Vectors.of(
                path.columns, j -> iterate.point()[j] * path.units(fold)[j] * path.training.size(fold, j, false))));
        return 1e-14 * iterate.objective()
                + 1e-15 * terms * Math.sqrt(iterate.objective())
                + Math.pow(1e-15 * terms, 2);
    }
}
