package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.Simulator;
import dev.reprise.io.Predictor;
import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Absorbed factors are judged by the ordinary solvers, which get their indicators as columns with no penalty. */
class AbsorbedTest {
    private static final Solver CPU = Solver.defaults().device("cpu");
    private static final int YEARS = 6;

    /** Workers in their years, who change firm with some chance, and then only to the next. */
    private record Wages(double[][] rows, double[] y, double[] counts, int[][] codes) {
        static Wages of(long seed, int workers, int firms, double moves, int columns) {
            SplittableRandom random = new SplittableRandom(seed);
            int count = YEARS * workers;
            int[][] codes = new int[3][count];
            for (int i = 0; i < count; i++) {
                codes[0][i] = i / YEARS;
                codes[1][i] = i % YEARS == 0
                        ? i / YEARS % firms
                        : Math.min(firms - 1, codes[1][i - 1] + (random.nextDouble() < moves ? 1 : 0));
                codes[2][i] = i % YEARS;
            }
            double[][] rows = IntStream.range(0, count)
                    .mapToObj(i -> Vectors.of(
                            columns,
                            j -> (j % 3 + 1) * (random.nextGaussian() + Math.sin(j + codes[1][i]))
                                    + (j == 1 ? 1e5 : 0)))
                    .toArray(double[][]::new);
            double[] y = Vectors.of(
                    count,
                    i -> rows[i][0]
                            - (rows[i][1] - 1e5) / 4
                            + Math.cos(codes[0][i])
                            + Math.sin(codes[1][i])
                            + random.nextGaussian());
            return new Wages(
                    rows, y, Vectors.of(count, i -> Math.floor(Math.exp(y[i] / 3)) + (i % YEARS < 2 ? 1 : 0)), codes);
        }

        Dataset absorbed(int factors, double[]... targets) {
            Dataset data = Dataset.of(rows, targets);
            for (int k = 0; k < factors; k++) {
                data = data.absorb("f" + k, labels(k));
            }
            return data;
        }

        List<String> labels(int factor) {
            return Arrays.stream(codes[factor]).mapToObj(Integer::toString).toList();
        }

        Dataset expanded(int factors, double[]... targets) {
            double[][] indicators = Codes.indicators(Arrays.stream(codes)
                            .limit(factors)
                            .map(own -> new Codes(own, Arrays.stream(own).max().orElseThrow() + 1))
                            .toList())
                    .toColumns();
            return Dataset.of(Matrix.of(rows, rows[0].length).beside(indicators), targets);
        }

        double[] slopes(Fit fit) {
            return Arrays.copyOf(fit.coefficients(), rows[0].length);
        }

        /** The distance between the slopes, in the certificate's units. */
        double distance(Fit fit, Fit exact) {
            double[] moved = Vectors.of(
                    y.length,
                    i -> IntStream.range(0, rows[0].length)
                            .mapToDouble(j -> (rows[i][j] - rows[0][j]) * (slopes(fit)[j] - slopes(exact)[j]))
                            .sum());
            Wages bare = new Wages(new double[y.length][1], y, counts, codes);
            List<Fit> left = LeastSquares.defaults()
                    .solver(CPU)
                    .fit(bare.expanded(2, moved, y))
                    .fits();
            return left.get(0).rmse() / left.get(1).rmse();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "lasso, 4, plain",
        "lasso, 4, net",
        "lasso, 4, joint",
        "lasso, 4, bounds",
        "lasso, 4, time",
        "lasso, 130, plain",
        "poisson, 4, plain",
        "poisson, 4, net",
        "poisson, 4, validation",
        "poisson, 130, plain"
    })
    void aPathAndItsFoldsAreThoseOfIndicatorsWithNoPenalty(String family, int columns, String options) {
        Wages wages = Wages.of(1, 16, 3, 0.3, columns);
        int count = wages.y.length;
        double[][] targets =
                family.equals("poisson") ? new double[][] {wages.counts} : new double[][] {wages.y, wages.counts};
        int factors = options.equals("time") ? 0 : options.equals("validation") ? 2 : 1;
        UnaryOperator<Dataset> rows = data -> {
            Dataset own = data.weights(Vectors.of(count, i -> 1 + i % 5)).offsets(Vectors.of(count, i -> i % 4 / 9.0));
            return factors == 0
                    ? own
                    : factors == 2
                            ? own.validation(Vectors.of(count, i -> i % YEARS == 3 ? 1 : 0))
                            : own.folds(Vectors.of(count, i -> i % 3));
        };
        Wages used = factors > 0 ? wages : new Wages(wages.rows, wages.y, wages.counts, new int[][] {wages.codes[2]});
        Dataset expanded = rows.apply(used.expanded(Math.max(1, factors), targets));
        Regression<?> problem = (family.equals("poisson") ? LogLinear.poisson() : Lasso.defaults());
        problem = problem.solver(CPU.tolerance(1e-10))
                .lambdaCount(5)
                .lambdaMinRatio(0.1)
                .l1Ratio(options.equals("net") ? 0.4 : 1)
                .standardize(!options.equals("net"))
                .joint(options.equals("joint"));
        problem = factors == 0 ? problem.timeFolds(2) : problem;
        double limit = options.equals("bounds") ? 0.5 : Double.POSITIVE_INFINITY;
        Result found = problem.upper(limit).fit(rows.apply(used.absorbed(Math.max(1, factors), targets)));
        Result expected = problem.penaltyFactors(Vectors.of(expanded.columns(), j -> j < columns ? 1 : 0))
                .upper(Vectors.of(expanded.columns(), j -> j < columns ? limit : Double.POSITIVE_INFINITY))
                .fit(expanded);
        assertThat(found.converged()).isTrue();
        assertThat(found.fits()).hasSameSizeAs(expected.fits());
        for (int k = 0; k < found.fits().size(); k++) {
            assertThat(found.fits().get(k).lambda())
                    .isCloseTo(expected.fits().get(k).lambda(), withinPercentage(1e-4));
            assertThat(found.fits().get(k).objective())
                    .isCloseTo(expected.fits().get(k).objective(), within(1e-7));
            assertThat(found.fits().get(k).coefficients())
                    .containsExactly(wages.slopes(expected.fits().get(k)), within(1e-4));
        }
        assertThat(found.cv().get(0).mean())
                .containsExactly(expected.cv().get(0).mean(), within(1e-4));
    }

    @ParameterizedTest
    @EnumSource(names = {"LINKS", "SWEEPS"})
    void weaklyLinkedFirmsGiveTheSlopesOfTheirIndicators(Route route) {
        Wages wages = Wages.of(2, 240, 40, 0.15, 3);
        Decisions decisions = new Decisions();
        Result found = LeastSquares.defaults()
                .solver(CPU.force(route).onRoute(decisions))
                .fit(wages.absorbed(3, wages.y, wages.counts));
        Result expected = LeastSquares.defaults().solver(CPU).fit(wages.expanded(3, wages.y, wages.counts));
        assertThat(decisions.taken()).contains(route);
        assertThat(found.converged()).isTrue();
        for (int t = 0; t < 2; t++) {
            assertThat(found.fits().get(t).coefficients())
                    .containsExactly(wages.slopes(expected.fits().get(t)), within(1e-9));
            assertThat(found.fits().get(t).rmse())
                    .isCloseTo(expected.fits().get(t).rmse(), within(1e-9));
        }
    }

    @Test
    void theCertificateBoundsTheSlopesErrorWhereverItStops() {
        Wages wages = Wages.of(3, 240, 40, 0.15, 3);
        Fit exact = LeastSquares.defaults()
                .solver(CPU)
                .fit(wages.expanded(2, wages.y))
                .best();
        List<Fit> fits = LongStream.of(1, 4, 16, 24, 32, 36, 1000)
                .mapToObj(rounds -> LeastSquares.defaults()
                        .solver(CPU.maxRounds(rounds))
                        .fit(wages.absorbed(2, wages.y))
                        .best())
                .toList();
        assertThat(fits)
                .allSatisfy(fit -> assertThat(wages.distance(fit, exact))
                        .isLessThan(fit.certificate().value() + 1e-10));
        assertThat(wages.distance(fits.get(0), exact)).isGreaterThan(1e-4);
        assertThat(fits).extracting(Fit::status).startsWith(Status.ROUND_LIMIT).endsWith(Status.CONVERGED);
    }

    @Test
    void aLongPathKeepsTheEffectsOfItsChosenFits() {
        Wages wages = Wages.of(4, 21_000, 5, 0.3, 3);
        Result result = Lasso.defaults().solver(CPU).crossValidate(2).fit(wages.absorbed(1, wages.y));
        assertThat(result.best().effects()).hasSize(1);
        assertThat(result.fits().stream().filter(fit -> !fit.effects().isEmpty()))
                .hasSizeBetween(1, 3);
        assertThatThrownBy(() -> Predictor.of(result, result.fits().subList(0, 1)))
                .hasMessageContaining("without its effects");
    }

    @Test
    void everyRouteOfLeastSquaresGivesItsShareAndItsError() {
        Wages wages = Wages.of(5, 10, 3, 0.3, 3);
        Dataset data = Dataset.of(wages.rows, wages.y).weights(Vectors.of(60, i -> 1 + i % 3));
        LeastSquares problem =
                LeastSquares.defaults().solver(CPU).intercept(true).ridge(2);
        double mean = IntStream.range(0, 60)
                        .mapToDouble(i -> (1 + i % 3) * wages.y[i])
                        .sum()
                / 120;
        ToDoubleFunction<double[]> squares = fitted -> IntStream.range(0, 60)
                        .mapToDouble(i -> (1 + i % 3) * Math.pow(wages.y[i] - fitted[i], 2))
                        .sum()
                / 120;
        assertThat(Stream.of(
                                problem.fit(data),
                                problem.solver(CPU.force(Route.FULL_SOLVE)).fit(data),
                                problem.rolling(60).fit(data),
                                problem.upper(0.5).fit(data),
                                problem.upper(0.5)
                                        .solver(CPU.force(Route.REGRESSION))
                                        .fit(data),
                                problem.crossValidate(3).fit(data.by("all", Collections.nCopies(60, "one"))))
                        .map(result -> result.fits().get(0)))
                .allSatisfy(fit -> {
                    double left = squares.applyAsDouble(fit.predict(wages.rows));
                    assertThat(fit.rmse()).isCloseTo(Math.sqrt(left), within(1e-9));
                    assertThat(fit.rSquared())
                            .isCloseTo(1 - left / squares.applyAsDouble(Vectors.of(60, i -> mean)), within(1e-9));
                });
    }

    @Test
    @Tag("simulated")
    @ExtendWith(Simulator.class)
    void theRowsStayOnTheSimulatedGpu() {
        Wages wages = Wages.of(6, 2000, 20, 0.1, 4);
        Dataset data = wages.absorbed(3, wages.y).cluster("worker", wages.labels(0));
        List<Fit> fits = new ArrayList<>();
        Simulator.Setting.RACES.set(0);
        long fetched = Simulator.count(() -> fits.add(LeastSquares.defaults()
                        .solver(CPU.device("cuda"))
                        .fit(data)
                        .best()))
                .get(Simulator.Counter.BYTES_TO_HOST);
        assertThat(fits.get(0).inference().orElseThrow().se())
                .containsExactly(
                        LeastSquares.defaults()
                                .solver(CPU)
                                .fit(data)
                                .best()
                                .inference()
                                .orElseThrow()
                                .se(),
                        within(1e-10));
        // The workers' effects are a sixth of one column, and so are the counts of their rows.
        assertThat(fetched).isLessThan(wages.y.length * Double.BYTES / 2);
    }

    @Test
    @Tag("simulated")
    @ExtendWith(Simulator.class)
    void countsAgreeOnTheSimulatedGpu() {
        Wages wages = Wages.of(7, 20, 4, 0.3, 2);
        Dataset data =
                wages.absorbed(2, wages.counts).cluster("firm", wages.labels(1)).cluster("year", wages.labels(2));
        Function<Solver, double[]> errors = solver -> LogLinear.poisson()
                .lambdas(0)
                .solver(solver)
                .fit(data)
                .best()
                .inference()
                .orElseThrow()
                .se();
        assertThat(errors.apply(CPU.device("cuda").force(Route.LINKS)))
                .containsExactly(errors.apply(CPU), within(1e-7));
    }
}
