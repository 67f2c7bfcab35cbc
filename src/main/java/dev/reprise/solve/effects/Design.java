package dev.reprise.solve.effects;

import dev.reprise.device.Demeaning;
import dev.reprise.device.Operator;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.CachedRows;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Factors;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Summary;
import dev.reprise.solve.TrainingSet;
import java.util.List;

/** A panel's columns and factors on the device. */
final class Design implements AutoCloseable {
    final Context context;
    final Panel panel;
    final Operator columns;
    final Factors factors;
    final Demeaning demeaning;

    /** What has been taken from each column, and the columns' deviations. */
    final double[] shifts;

    final double[] deviations;

    /** Those of the shifted columns if there is an intercept; otherwise empty. */
    final double[] means;

    /** The columns as the device has them. */
    final Matrix host;

    /** Whether the rows have effects, or at least an intercept. */
    final boolean levelled;

    Design(Context context, Panel panel) {
        this.context = context;
        this.panel = panel;
        Data data = panel.data();
        levelled = panel.intercept() || !panel.absorbed().isEmpty();
        TrainingSet training = new TrainingSet(
                context,
                new Observations(data.matrix(), data.targets(), data.weights(), null, 0),
                data.labels(),
                levelled,
                false);
        CachedRows rows = training.source.local().orElseThrow();
        shifts = training.shifts;
        deviations = training.deviations();
        means = levelled && panel.absorbed().isEmpty() ? training.columns.get(0).means() : new double[0];
        host = rows.rows().matrix();
        columns = rows.load(context.device()).matrix();
        factors = new Factors(
                panel.absorbed().isEmpty()
                        ? List.of(Codes.single(data.rows()))
                        : panel.absorbed().stream().map(Category::codes).toList());
        demeaning = context.device().demeaning(factors);
    }

    Demeaning.Weights weigh(double[] weights) {
        double[] totals = factors.first.totals(weights);
        return new Demeaning.Weights(
                weights, Vectors.of(totals.length, group -> levelled && totals[group] > 0 ? 1 / totals[group] : 0));
    }

    /** The columns' deviations under other weights. */
    double[] deviations(double[] weights) {
        Data data = panel.data();
        return new TrainingSet(
                        context, new Observations(host, data.targets(), weights, null, 0), data.labels(), false, false)
                .deviations();
    }

    /** What the first factor's effects lose when the columns get their shifts back. */
    double shift(double[] coefficients) {
        return Kernels.scalar().dot(shifts, coefficients, 0, shifts.length);
    }

    /** Each factor's effects in the data's own units, from the groups' and the others'. */
    List<Summary.Effect> effects(double[] coefficients, double[] means, double[] others, double[] weights) {
        double shift = shift(coefficients);
        return panel.absorbed().stream()
                .map(factor -> {
                    int place = factors.others.indexOf(factor.codes());
                    double[] totals = factor.codes().totals(weights);
                    return new Summary.Effect(
                            factor.columns(),
                            factor.labels(),
                            Vectors.of(
                                    totals.length,
                                    level -> totals[level] == 0
                                            ? Double.NaN
                                            : place < 0
                                                    ? means[level] - shift
                                                    : others[factors.offsets[place] + level]));
                })
                .toList();
    }

    @Override
    public void close() {
        demeaning.close();
    }
}
