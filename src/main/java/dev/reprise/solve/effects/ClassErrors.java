package dev.reprise.solve.effects;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Ending;
import dev.reprise.glm.family.Poisson;
import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer.Solution;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Summary;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A multinomial fit's errors. Its likelihood is that of Poisson counts, one for each class of each row, with an effect for each row. The last class is the base there,
 * and the estimates are each class's coefficients less their mean.
 */
record ClassErrors(Panel panel, Errors errors) {
    private static final double SETTLED = 1e-9;

    /** From a fit for each class, whose targets are their indicators. */
    List<Solution> added(Context context, List<Solution> fits) {
        if (fits.get(0).ending() != Ending.CONVERGED) {
            return fits;
        }
        int classes = fits.size();
        Panel counts = stacked(classes);
        Context own = context.forColumns(context.tolerance());
        double[] weights = counts.weights(row -> true);
        try (Design design = new Design(own, counts);
                Reweighting newton = new Reweighting(
                        design, new Poisson(), counts.data().targets()[0], weights, weights, null, false)) {
            Reweighting.Reached<Slopes> reached =
                    Settling.from(newton, Reweighting.State.guessed(logChances(fits)), SETTLED, 1);
            try (Projection projection = reached.projection()) {
                List<Solution> found = measured(
                        fits,
                        projection,
                        reached.detail().factor(),
                        reached.state().coefficients());
                context.remarks().adopt(own.remarks());
                return found;
            }
        } finally {
            own.cache().clear();
        }
    }

    private List<Solution> measured(
            List<Solution> fits, Projection projection, FetchedFactor factor, double[] coefficients) {
        int classes = fits.size();
        List<String> terms = panel.terms();
        int lead = panel.intercept() ? 1 : 0;
        Set<Integer> dependent = Arrays.stream(factor.dependent())
                .mapToObj(j -> j / (classes - 1))
                .collect(Collectors.toSet());
        List<Variances.Estimate> contrasts = IntStream.range(0, classes * terms.size())
                .mapToObj(k -> new Variances.Estimate(
                        Vectors.of(
                                coefficients.length,
                                j -> j / (classes - 1) != k % terms.size()
                                        ? 0
                                        : (j % (classes - 1) == k / terms.size() ? 1 : 0) - 1.0 / classes),
                        0))
                .toList();
        Sampling sampling = Sampling.of(panel, panel.weights(row -> true), factor.rank());
        Variances variances = new Variances(projection, factor, contrasts);
        boolean robust = errors == Errors.ROBUST;
        double[] all = !robust
                ? variances.classical
                : variances.robust(
                        projection.residual(0, coefficients),
                        panel.clusters().isEmpty()
                                ? List.of(projection.design.factors.first)
                                : panel.clusters().stream()
                                        .map(way -> repeated(way.codes(), classes))
                                        .toList());
        double scale = robust ? sampling.correction() : 1 / panel.weightUnit();
        return IntStream.range(0, classes)
                .mapToObj(k -> {
                    double[] estimates = Vectors.of(
                            terms.size(),
                            j -> Kernels.scalar()
                                    .dot(
                                            contrasts.get(k * terms.size() + j).slopes(),
                                            coefficients,
                                            0,
                                            coefficients.length));
                    return fits.get(k)
                            .at(lead * estimates[0], NonZeros.of(Arrays.copyOfRange(estimates, lead, estimates.length)))
                            .with(Summary.NONE.with(
                                    List.of(),
                                    sampling.errors(
                                            terms,
                                            Vectors.of(
                                                    terms.size(),
                                                    j -> dependent.contains(j)
                                                            ? Double.NaN
                                                            : scale * all[k * terms.size() + j]),
                                            true,
                                            robust)));
                })
                .toList();
    }

    private static Codes repeated(Codes codes, int times) {
        return new Codes(
                IntStream.range(0, codes.ofRow().length * times)
                        .map(k -> codes.ofRow()[k / times])
                        .toArray(),
                codes.levels());
    }

    private Panel stacked(int classes) {
        Data data = panel.data();
        int lead = panel.intercept() ? 1 : 0;
        Matrix.Builder rows = Matrix.compressedRows((data.columns() + lead) * (classes - 1));
        data.matrix().forEachBand(Vectors.range(data.columns()), (tile, band) -> {
            for (int k = 0; k < band.rows() * classes; k++) {
                int own = k % classes;
                if (own < classes - 1) {
                    rows.add(own, lead);
                    band.forEachInRow(
                            k / classes, (column, value) -> rows.add((column + lead) * (classes - 1) + own, value));
                }
                rows.endRow();
            }
        });
        double[] weights = data.weights();
        double[][] counts = {Vectors.of(data.rows() * classes, k -> data.targets()[k % classes][k / classes])};
        return new Panel(
                new Data(
                        rows.build(),
                        counts,
                        weights == null ? null : Vectors.stretched(weights, classes),
                        new Labels(List.of(), List.of("counts")),
                        false),
                null,
                1,
                false,
                List.of(new Category(
                        List.of("row"),
                        repeated(new Codes(Vectors.range(data.rows()), data.rows()), classes),
                        List.of())),
                List.of());
    }

    private double[] logChances(List<Solution> fits) {
        double[][] predictors = fits.stream().map(panel::predictors).toArray(double[][]::new);
        double[] levels = Vectors.of(predictors[0].length, i -> {
            double highest =
                    Arrays.stream(predictors).mapToDouble(own -> own[i]).max().orElseThrow();
            return highest
                    + Math.log(Arrays.stream(predictors)
                            .mapToDouble(own -> Math.exp(own[i] - highest))
                            .sum());
        });
        return Vectors.of(
                levels.length * fits.size(),
                k -> predictors[k % fits.size()][k / fits.size()] - levels[k / fits.size()]);
    }
}
