package dev.reprise.solve.path;

import dev.reprise.glm.Coordinates;
import dev.reprise.glm.ElasticNet;
import dev.reprise.glm.GroupLasso;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Response;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Context;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.TrainingSet;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Chooses each fold's unknowns from its own training rows, and turns them back into coefficients. */
final class Scaling {
    private static final double ON_BOUND = 1e-15;

    final Coordinates coordinates;
    private final RegressionModel model;
    private final TrainingSet training;
    private final ElasticNet net;
    private final double[] factors;
    private final Region.Box box;

    Scaling(Context context, TrainingSet training, Labels labels, RegressionModel model, int intercepts) {
        this.model = model;
        this.training = training;
        int columns = training.shifts.length;
        int folds = training.columns.size();
        int count = columns + intercepts;
        factors = model.factors(columns / model.outputs());
        box = model.box(columns / model.outputs(), labels);
        net = new ElasticNet(
                new double[folds][count], new double[folds][count], new double[folds][count], new double[folds][count]);
        coordinates = new Coordinates(
                new double[folds][count],
                new double[folds][count],
                model.grouped() ? GroupLasso.of(net, model.groupOf(columns / model.outputs(), count)) : net);
        for (int fold = 0; fold < folds; fold++) {
            Moments moments = training.columns.get(fold);
            for (int j = 0; j < columns; j++) {
                double deviation = moments.deviation(j);
                double size = model.intercept() ? deviation : training.size(fold, j, false);
                double penalized = model.standardize() ? deviation : 1;
                if (fold == 0 && penalized == 0 && size > 0) {
                    context.remarks()
                            .note(
                                    labels.describe(j)
                                            + " is constant, so it has no variance to scale by and is left out; fit an intercept, or turn standardizing off");
                }
                coordinates.centres()[fold][j] = model.intercept() ? moments.means()[j] : 0;
                if (size == 0 || penalized == 0) {
                    leaveOut(fold, j, factors[j], penalized, Math.min(Math.max(0, box.lower()[j]), box.upper()[j]));
                } else {
                    // Unit columns condition the problem best; a plain run keeps the scale in which the penalty is
                    // stated.
                    double scale = context.settings().plain() ? penalized : size;
                    set(
                            fold,
                            j,
                            1 / scale,
                            factors[j],
                            penalized / scale,
                            box.lower()[j] * scale,
                            box.upper()[j] * scale);
                }
            }
            for (int j = columns; j < count; j++) {
                set(fold, j, 1, 0, 0, Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
            }
            if (model.grouped()) {
                shareScales(fold);
            }
        }
    }

    /** A group's norm needs its unknowns in the proportions of its penalty. Their root mean square size stays 1. */
    private void shareScales(int fold) {
        int columns = factors.length;
        double[] units = coordinates.units()[fold];
        double[] weights = model.groupWeights(columns / model.outputs(), columns);
        double[] sizes = Vectors.of(
                units.length,
                j -> units[j] == 0 || net.l1(fold, j) == 0 ? 0 : factors[j] * model.l1Ratio() / net.l1(fold, j));
        double[] common = Vectors.over(
                coordinates.penalty().magnitudes(sizes),
                coordinates.penalty().magnitudes(Vectors.of(units.length, j -> Math.signum(sizes[j]))));
        for (int j = 0; j < columns; j++) {
            if (common[j] > 0) {
                set(
                        fold,
                        j,
                        units[j] * sizes[j] / common[j],
                        factors[j],
                        1 / common[j],
                        Double.NEGATIVE_INFINITY,
                        Double.POSITIVE_INFINITY);
                net.l1()[fold][j] *= weights[j];
            }
        }
    }

    /** A column that says nothing gets the value nearest zero that its bounds allow. */
    private void leaveOut(int fold, int j, double factor, double penalized, double value) {
        if (value == 0) {
            set(fold, j, 0, factor, 1, Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
        } else {
            set(fold, j, 1, factor, penalized, value, value);
        }
    }

    private void set(int fold, int j, double unit, double factor, double penalized, double lower, double upper) {
        coordinates.units()[fold][j] = unit;
        net.l1()[fold][j] = factor * model.l1Ratio() * penalized;
        net.l2()[fold][j] = factor * (1 - model.l1Ratio()) * penalized * penalized;
        net.lower()[fold][j] = lower;
        net.upper()[fold][j] = upper;
    }

    /** The feasible unknowns nearest to some coefficients, with the null model's intercept. */
    double[] unknowns(Response response, double @Nullable [] coefficients) {
        double[] units = coordinates.units()[response.fold()];
        return Vectors.of(
                units.length,
                j -> j >= training.shifts.length
                        ? response.intercepts()[j - training.shifts.length]
                        : net.clamp(
                                response.fold(),
                                j,
                                coefficients == null || units[j] == 0
                                        ? 0
                                        : coefficients[j / model.outputs()] / units[j]));
    }

    /** One output's, by their unknowns' numbers. A coefficient on a bound is exactly that bound. */
    NonZeros coefficients(NonZeros x, int fold, int output) {
        int[] index = new int[x.index().length];
        double[] value = new double[index.length];
        int count = 0;
        for (int k = 0; k < index.length && x.index()[k] < training.shifts.length; k++) {
            int j = x.index()[k];
            double unknown = x.value()[k];
            // A device's own bound may differ from this one in its last bits.
            index[count] = j;
            value[count] = unknown - ON_BOUND * Math.abs(unknown) <= net.lower(fold, j)
                    ? box.lower()[j]
                    : unknown + ON_BOUND * Math.abs(unknown) >= net.upper(fold, j)
                            ? box.upper()[j]
                            : unknown * coordinates.units()[fold][j];
            count += value[count] == 0 || j % model.outputs() != output ? 0 : 1;
        }
        return new NonZeros(training.shifts.length, Arrays.copyOf(index, count), Arrays.copyOf(value, count));
    }

    Rounding rounded(Response response, NonZeros x, NonZeros coefficients, int output) {
        int place = Arrays.binarySearch(x.index(), coefficients.length() + output);
        double fitted = place >= 0 ? x.value()[place] : 0;
        return Rounding.of(
                training,
                response.fold(),
                model.intercept(),
                x.length() > coefficients.length() ? fitted : response.intercepts()[0],
                coefficients);
    }

    /** The same unknowns with every penalised one held where a huge λ would put it; null if that leaves none to fit. */
    @Nullable
    Coordinates onlyUnpenalized() {
        Penalty held = net.atInfinity();
        int columns = training.shifts.length;
        boolean any = IntStream.range(0, columns)
                .anyMatch(j -> held.lower(0, j) < held.upper(0, j)
                        ? coordinates.units()[0][j] != 0
                        : held.lower(0, j) != 0 && coordinates.count() > columns);
        return any ? new Coordinates(coordinates.centres(), coordinates.units(), held) : null;
    }

    /** The smallest λ that holds every penalised unknown still against a gradient. Ridge has none, so as in glmnet ρ counts as at least 0.001. */
    double largestLambda(double[] gradient) {
        double ratio = model.l1Ratio();
        double[] sizes = coordinates.penalty().magnitudes(gradient);
        double largest = 0;
        for (int j = 0; j < training.shifts.length; j++) {
            double price =
                    ratio > 0 ? net.l1(0, j) * Math.max(1, 1e-3 / ratio) : 1e-3 * Math.sqrt(net.l2(0, j) * factors[j]);
            largest = price > 0 ? Math.max(largest, net.push(0, j, sizes[j]) / price) : largest;
        }
        return largest;
    }
}
