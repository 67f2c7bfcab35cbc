package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The answer for one target and one penalty, in the data's own units.
 *
 * @param lambda the penalty; for least squares, the ridge
 * @param columns how many coefficients there are, zeros included
 * @param index the columns of the non-zero coefficients, from 0, in order
 * @param value those coefficients
 * @param imaginary their imaginary parts if the answer is complex; otherwise empty
 * @param residual ‖Ax − b‖ where that is constrained; otherwise NaN
 * @param rounds the rounds in which this fit had a lane
 * @param iterations the steps of all its copies together
 * @param classLabel the class whose predictor this is, in a multinomial model; otherwise empty
 * @param quantile τ, in a quantile regression; otherwise NaN
 * @param group its group's label in each of the columns that the rows are {@link Dataset#by grouped by}; otherwise empty
 * @param lastRow the last row of its {@link LeastSquares#rolling window}, from 0; otherwise −1
 * @param bootstrap present for the chosen fit, if resamples were asked for
 * @param rSquared for least squares, the share of the target's squares that is explained: about their mean if there is an intercept or an effect, and else about 0. Otherwise NaN.
 * @param withinRSquared the same share of what the absorbed factors leave; NaN if there are none
 * @param rmse for least squares, the root of the residuals' weighted mean square; otherwise NaN
 * @param effects those of the {@link Dataset#absorb absorbed} factors
 * @param inference present if standard errors were asked for
 * @param power that of a {@link LogLinear#tweedie} model; otherwise NaN
 * @param baseline each stratum's hazard in a {@link Cox} model; otherwise empty
 */
public record Fit(
        String target,
        double lambda,
        double intercept,
        int columns,
        int[] index,
        double[] value,
        double[] imaginary,
        double objective,
        double residual,
        Certificate certificate,
        Status status,
        long rounds,
        long iterations,
        String classLabel,
        double quantile,
        List<String> group,
        int lastRow,
        Optional<Bootstrap> bootstrap,
        double rSquared,
        double withinRSquared,
        double rmse,
        List<Effects> effects,
        Optional<Inference> inference,
        double power,
        List<Baseline> baseline) {
    /** A fit to all the rows. */
    public Fit(
            String target,
            double lambda,
            double intercept,
            int columns,
            int[] index,
            double[] value,
            double[] imaginary,
            double objective,
            double residual,
            Certificate certificate,
            Status status,
            long rounds,
            long iterations,
            String classLabel,
            double quantile) {
        this(
                target,
                lambda,
                intercept,
                columns,
                index,
                value,
                imaginary,
                objective,
                residual,
                certificate,
                status,
                rounds,
                iterations,
                classLabel,
                quantile,
                List.of(),
                -1,
                Optional.empty(),
                Double.NaN,
                Double.NaN,
                Double.NaN,
                List.of(),
                Optional.empty(),
                Double.NaN,
                List.of());
    }

    /** A fit of no class and no quantile. */
    public Fit(
            String target,
            double lambda,
            double intercept,
            int columns,
            int[] index,
            double[] value,
            double[] imaginary,
            double objective,
            double residual,
            Certificate certificate,
            Status status,
            long rounds,
            long iterations) {
        this(
                target,
                lambda,
                intercept,
                columns,
                index,
                value,
                imaginary,
                objective,
                residual,
                certificate,
                status,
                rounds,
                iterations,
                "",
                Double.NaN);
    }

    Fit as(String label, double tau) {
        return with(label, tau, group, lastRow, bootstrap);
    }

    Fit in(List<String> labels, int last) {
        return with(classLabel, quantile, labels, last, bootstrap);
    }

    Fit resampled(Bootstrap spread) {
        return with(classLabel, quantile, group, lastRow, Optional.of(spread));
    }

    private Fit with(String label, double tau, List<String> labels, int last, Optional<Bootstrap> spread) {
        return new Fit(
                target,
                lambda,
                intercept,
                columns,
                index,
                value,
                imaginary,
                objective,
                residual,
                certificate,
                status,
                rounds,
                iterations,
                label,
                tau,
                labels,
                last,
                spread,
                rSquared,
                withinRSquared,
                rmse,
                effects,
                inference,
                power,
                baseline);
    }

    Fit completed(double ownPower, Status ending, List<Baseline> hazards) {
        return new Fit(
                target,
                lambda,
                intercept,
                columns,
                index,
                value,
                imaginary,
                objective,
                residual,
                certificate,
                ending,
                rounds,
                iterations,
                classLabel,
                quantile,
                group,
                lastRow,
                bootstrap,
                rSquared,
                withinRSquared,
                rmse,
                effects,
                inference,
                ownPower,
                hazards);
    }

    /** Its family's: the quantile, or the power. */
    @Internal
    public double parameter() {
        return Double.isNaN(power) ? quantile : power;
    }

    /** What it predicts, for people: the target, with its class or its quantile. */
    @Internal
    public String subject() {
        return target
                + (classLabel.isEmpty() ? "" : " = " + classLabel)
                + (Double.isNaN(quantile) ? "" : " at " + quantile);
    }

    /** Every coefficient, zeros included. */
    public double[] coefficients() {
        return Vectors.scatter(value, index, columns);
    }

    /** Every coefficient's imaginary part, zeros included. */
    public double[] imaginaryParts() {
        return imaginary.length == 0 ? new double[columns] : Vectors.scatter(imaginary, index, columns);
    }

    /** The probability of the positive class in each row, for a fit of {@link Logistic}. */
    public double[] probabilities(double[][] rows) {
        return Arrays.stream(predict(rows))
                .map(margin -> 1 / (1 + Math.exp(-margin)))
                .toArray();
    }

    /** The intercept plus each row's product with the coefficients. It has no offsets and no absorbed effects. */
    public double[] predict(double[][] rows) {
        double[] predicted = new double[rows.length];
        for (int i = 0; i < rows.length; i++) {
            if (rows[i].length != columns) {
                throw new BadInputException(
                        "row " + i + " has " + rows[i].length + " values, but the fit has " + columns + " columns");
            }
            predicted[i] = intercept;
            for (int k = 0; k < index.length; k++) {
                predicted[i] += rows[i][index[k]] * value[k];
            }
        }
        return predicted;
    }
}
