package dev.reprise.fit;

import java.util.Map;

/**
 * How well a target's chosen fit predicts: that at {@code lambdaMin}, or else the one of the smallest penalty.
 *
 * @param heldOut whether each row was predicted by a fit that had not seen it; if not, the figures flatter the model
 * @param measures such as {@code rmse}, {@code mae}, {@code accuracy}, {@code auc} and {@code explained}, the share of the null model's deviance that is gone
 * @param nullMeasures the same for the model with no columns
 * @param confusion the weight of each true class's rows, by their likeliest class; empty for a target of numbers
 * @param curves the x and the y of {@code predicted} against actual values, of the {@code roc} curve, and of the {@code calibration}. Counts and claims also have {@code lift}, with the actual and then the predicted rates. A {@link Cox} model has the survival of {@code low risk}, {@code middle risk} and {@code high risk} rows.
 */
public record Assessment(
        String target,
        double quantile,
        double lambda,
        boolean heldOut,
        Map<String, Double> measures,
        Map<String, Double> nullMeasures,
        double[][] confusion,
        Map<String, double[][]> curves) {}
