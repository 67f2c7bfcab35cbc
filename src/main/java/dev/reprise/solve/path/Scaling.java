package dev.reprise.solve.path;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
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
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Each fold's {@link ScaleFormulas} as tables on the host, and the way from its unknowns back to coefficients. */
final class Scaling {
    private static final double ON_BOUND = 1e-15;

    final Coordinates coordinates;
    final ScaleFormulas.Given given;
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
        int tariffs = folds * model.l1Ratios().length;
        net = new ElasticNet(
                new double[tariffs][], new double[tariffs][], new double[tariffs][], new double[tariffs][]);
        coordinates = new Coordinates(
                new double[folds][],
                new double[folds][],
                model.grouped() ? GroupLasso.of(net, model.groupOf(columns / model.outputs(), count)) : net);
        given = ScaleFormulas.Given.of(model, context.settings().plain(), box, count);
        evaluate(count);

        IntStream.range(0, model.standardize() && !model.intercept() ? columns : 0)
                .filter(j -> training.columns.get(0).deviation(j) == 0 && training.size(0, j, false) > 0)
                .forEach(
                        j -> context.remarks()
                                .note(
                                        labels.describe(j)
                                                + " is constant, so it has no variance to scale by and is left out; fit an intercept, or turn standardizing off"));
    }

    private void evaluate(int count) {
        Steps steps = new Steps();
        Block means = steps.state(count);
        Block variances = steps.state(count);
        ScaleFormulas.Columns all = new ScaleFormulas.Columns(Expr.rowNumber(count), true, means, variances);
        ScaleFormulas formulas = new ScaleFormulas(
                steps,
                given,
                all,
                given.sharesScales() ? steps.hold(ScaleFormulas.commonSizes(steps, given, all)) : null,
                UnaryOperator.identity());
        Field mix = steps.input();
        ElasticNet.InLanes prices = formulas.net(Expr.of(1), mix);
        List<double[][]> tables =
                List.of(coordinates.centres(), coordinates.units(), net.l1(), net.l2(), net.lower(), net.upper());
        List<Block> values = Stream.of(
                        formulas.centres(), formulas.units(), prices.l1(), prices.l2(), prices.lower(), prices.upper())
                .map(value -> steps.hold(variances.times(0).plus(value)))
                .toList();
        // A solve on a GPU would never run the vector kernels enough to get them compiled.
        try (Device host = new CpuDevice(Kernels.scalar(), 1);
                Batch batch = steps.open(host, 1)) {
            for (int fold = 0; fold < training.columns.size(); fold++) {
                Moments moments = training.columns.get(fold);
                batch.write(means, 0, Arrays.copyOf(moments.means(), count));
                batch.write(
                        variances,
                        0,
                        Vectors.of(count, j -> j < factors.length ? moments.squares()[j] / moments.weight() : 1));
                for (int row = fold; row < net.l1().length; row += training.columns.size()) {
                    mix.set(0, Math.floorDiv(row, training.columns.size()));
                    batch.run(1);
                    for (int k = 0; k < tables.size(); k++) {
                        if (row < tables.get(k).length) {
                            tables.get(k)[row] = batch.read(values.get(k), 0, 1)[0];
                        }
                    }
                }
            }
        }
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
                                        : coefficients[
                                                        coefficients.length == training.shifts.length
                                                                ? j
                                                                : j / model.outputs()]
                                                / units[j]));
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
                model.intercept() && model.family().coupling().isEmpty(),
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
    double largestLambda(Response response, double[] gradient) {
        double ratio = model.l1Ratios()[response.mix()];
        int tariff = coordinates.tariff(response);
        double[] sizes = coordinates.penalty().pushes(0, gradient);
        double largest = 0;
        for (int j = 0; j < training.shifts.length; j++) {
            double price = ratio > 0
                    ? net.l1(tariff, j) * Math.max(1, 1e-3 / ratio)
                    : 1e-3 * Math.sqrt(net.l2(tariff, j) * factors[j]);
            largest = price > 0 ? Math.max(largest, sizes[j] / price) : largest;
        }
        return largest;
    }
}
