package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Decision;
import dev.reprise.solve.Route;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ManyProblemsTest {
    private static final Solver TIGHT = Solver.defaults().device("cpu").tolerance(1e-10);

    private static Solver whole() {
        return TIGHT.force(Route.FULL_SOLVE);
    }

    static void assertSame(Result found, Result expected) {
        assertThat(found.fits()).hasSameSizeAs(expected.fits());
        for (int k = 0; k < found.fits().size(); k++) {
            Fit own = found.fits().get(k), other = expected.fits().get(k);
            assertThat(own.status()).isEqualTo(other.status());
            assertThat(own.lambda()).isCloseTo(other.lambda(), withinPercentage(1e-3));
            assertThat(own.objective()).isCloseTo(other.objective(), within(1e-6 * (1 + Math.abs(other.objective()))));
            assertThat(own.coefficients()).containsExactly(other.coefficients(), within(1e-3));
            assertThat(own.intercept()).isCloseTo(other.intercept(), within(1e-2));
        }
        assertThat(found.cv()).hasSameSizeAs(expected.cv());
        for (int k = 0; k < found.cv().size(); k++) {
            assertThat(found.cv().get(k).mean())
                    .containsExactly(expected.cv().get(k).mean(), within(1e-3));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "lstsq, origin",
        "lstsq, ridge weights",
        "lstsq, ridge cv weights",
        "lstsq, ridge time",
        "lasso, plain",
        "lasso, cv weights net",
        "lasso, time raw",
        "lasso, free",
        "lasso, bounds origin",
        "logistic, cv",
        "logistic, weights free net",
        "poisson, weights",
        "poisson, time",
        "gamma, cv raw"
    })
    void eachGroupGetsInALaneWhatItsOwnFileWould(String family, String options) {
        Panel panel = Panel.of(options.hashCode(), 5, 60, 90, 4);
        List<Decision> decisions = new ArrayList<>();
        Result all = Panel.problem(family, options, TIGHT.onRoute(decisions::add))
                .apply(panel.grouped(family, options.contains("weights")));
        assertThat(decisions).contains(new Decision.Apart(0, 5));
        assertThat(all.groups())
                .hasSize(5)
                .allSatisfy((labels, own) -> assertSame(
                        own,
                        Panel.problem(family, options, whole())
                                .apply(panel.data(family, panel.members(labels.get(0)), options.contains("weights")))));
    }

    @ParameterizedTest
    @ValueSource(strings = {"multinomial", "quantile"})
    void otherFamiliesAreGroupedToo(String family) {
        Panel panel = Panel.of(1, 2, 40, 50, 4);
        Function<Dataset, Result> problem = Panel.problem(family, "", Solver.defaults());
        assertThat(problem.apply(panel.grouped(family, false)).groups())
                .hasSize(2)
                .allSatisfy((labels, own) ->
                        assertSame(own, problem.apply(panel.data(family, panel.members(labels.get(0)), false))));
    }

    @ParameterizedTest
    @ValueSource(strings = {"lstsq", "lasso", "logistic"})
    void anAwkwardGroupSpoilsNoOther(String family) {
        Panel panel = Panel.of(2, 7, 30, 30, 4);
        Arrays.stream(panel.members("g0")).forEach(i -> panel.rows()[i][2] = 7.3);
        Arrays.stream(panel.members("g1"))
                .forEach(i -> panel.rows()[i][3] = 2 * panel.rows()[i][0] - panel.rows()[i][1]);
        Arrays.stream(panel.members("g2")).forEach(i -> panel.signal()[i] = 1);
        Arrays.stream(panel.members("g3")).forEach(i -> panel.rows()[i][1] += 1e9);
        List<String> labels = new ArrayList<>(panel.labels());
        Arrays.stream(panel.members("g4")).limit(3).forEach(i -> labels.set(i, "few"));
        labels.set(panel.members("g5")[0], "lone");
        Panel awkward = new Panel(panel.rows(), panel.signal(), labels);
        Result all = Panel.problem(family, "net", TIGHT).apply(awkward.grouped(family, false));
        assertThat(all.groups()).hasSize(9).allSatisfy((group, own) -> {
            try {
                Result alone = Panel.problem(family, "net", whole())
                        .apply(awkward.data(family, awkward.members(group.get(0)), false));
                assertThat(own.fits().stream().mapToDouble(Fit::objective).toArray())
                        .containsExactly(
                                alone.fits().stream()
                                        .mapToDouble(Fit::objective)
                                        .toArray(),
                                within(1e-5));
                assertThat(own.fits().get(0).coefficients())
                        .containsExactly(alone.fits().get(0).coefficients(), within(1e-4));
            } catch (BadInputException refused) {
                assertThat(own.fits()).singleElement().extracting(Fit::status).isEqualTo(Status.SKIPPED);
                assertThat(all.notes())
                        .anyMatch(
                                note -> note.contains("'" + group.get(0) + "'") && note.contains(refused.getMessage()));
            }
        });
        assertThat(all.converged()).isEqualTo(all.fits().stream().noneMatch(fit -> fit.status() == Status.SKIPPED));
    }

    @ParameterizedTest
    @ValueSource(strings = {"lstsq", "lasso", "logistic"})
    void oneSmallFitIsTheSameInOneLane(String family) {
        Dataset data = Panel.of(3, 1, 100, 100, 4).data(family, Vectors.range(100), true);
        Function<Solver, Result> fit = solver -> family.equals("lstsq")
                ? LeastSquares.defaults().intercept(true).solver(solver).fit(data)
                : (family.equals("lasso") ? Lasso.defaults() : Logistic.defaults())
                        .lambdas(0.02)
                        .solver(solver)
                        .fit(data);
        List<Decision> decisions = new ArrayList<>();
        assertSame(fit.apply(TIGHT.onRoute(decisions::add)), fit.apply(whole()));
        assertThat(decisions).hasSizeLessThanOrEqualTo(2);
    }

    @Test
    void anArrayOfProblemsIsNumbered() {
        Result result = LeastSquares.defaults()
                .fit(Dataset.ofProblems(new double[][][] {{{1}, {2}}, {{1}, {1}}}, new double[][] {{3, 6}, {1, 4}}));
        assertThat(result.fits()).extracting(Fit::group).containsExactly(List.of("0"), List.of("1"));
        assertThat(result.fits().stream().mapToDouble(fit -> fit.value()[0]).toArray())
                .containsExactly(new double[] {3, 2.5}, within(1e-14));
        assertThatThrownBy(result::best).hasMessageContaining("Result.groups()");
    }

    private static double[] byQr(double[][] rows, double[] y, int first, int count) {
        var solver = LinearSolverFactory_DDRM.qr(count, rows[0].length + 1);
        solver.setA(new DMatrixRMaj(IntStream.range(first, first + count)
                .mapToObj(i -> Vectors.of(rows[i].length + 1, j -> j == 0 ? 1 : rows[i][j - 1]))
                .toArray(double[][]::new)));
        DMatrixRMaj x = new DMatrixRMaj(1, 1);
        solver.solve(new DMatrixRMaj(Arrays.copyOfRange(y, first, first + count)), x);
        return x.data;
    }

    @Test
    void aWindowForgetsAnOutlierThatItHasLeft() {
        Panel panel = Panel.of(4, 1, 200, 200, 3);
        panel.rows()[59][1] = 1e9;
        panel.signal()[130] = 1e9;
        List<Fit> fits = LeastSquares.defaults()
                .intercept(true)
                .rolling(20)
                .fit(Dataset.of(panel.rows(), panel.signal()))
                .fits();
        assertThat(fits)
                .extracting(Fit::lastRow)
                .containsExactlyElementsOf(IntStream.range(19, 200).boxed().toList());
        assertThat(fits).allSatisfy(fit -> {
            double[] fresh = byQr(panel.rows(), panel.signal(), fit.lastRow() - 19, 20);
            assertThat(fit.status()).isEqualTo(Status.CONVERGED);
            assertThat(Vectors.of(4, j -> j == 0 ? fit.intercept() : fit.coefficients()[j - 1]))
                    .containsExactly(fresh, within(1e-12 * Math.sqrt(Vectors.squaredNorm(fresh))));
        });
    }

    @Test
    void windowsStayWithinTheirGroups() {
        Panel panel = Panel.of(5, 4, 8, 30, 2);
        LeastSquares problem = LeastSquares.defaults().ridge(0.3).intercept(true);
        assertThat(problem.rolling(12).fit(panel.grouped("lstsq", true)).groups())
                .hasSize(4)
                .allSatisfy((labels, own) -> {
                    int[] rows = panel.members(labels.get(0));
                    assertThat(own.fits()).hasSize(Math.max(1, rows.length - 11));
                    assertThat(own.converged()).isEqualTo(rows.length >= 12);
                    for (int k = 0; k + 12 <= rows.length; k++) {
                        assertThat(own.fits().get(k).lastRow()).isEqualTo(rows[k + 11]);
                        assertThat(own.fits().get(k).coefficients())
                                .containsExactly(
                                        problem.solver(whole())
                                                .fit(panel.data("lstsq", Arrays.copyOfRange(rows, k, k + 12), true))
                                                .best()
                                                .coefficients(),
                                        within(1e-9));
                    }
                });
    }

    /** Of 23 rows, TimeSeriesSplit(3) judges rows 8 to 12, 13 to 17 and 18 to 22. */
    @Test
    void aTimeFoldTrainsOnlyOnThePast() {
        Panel panel = Panel.of(6, 1, 23, 23, 3);
        Lasso lasso = Lasso.defaults().lambdas(0.3, 0.05).solver(TIGHT);
        double[] expected = new double[2];
        for (int end : new int[] {8, 13, 18}) {
            List<Fit> fits =
                    lasso.fit(panel.data("lasso", Vectors.range(end), false)).fits();
            for (int k = 0; k < 2; k++) {
                double[] predicted = fits.get(k).predict(Arrays.copyOfRange(panel.rows(), end, end + 5));
                expected[k] += IntStream.range(0, 5)
                                .mapToDouble(i -> Math.pow(predicted[i] - panel.signal()[end + i], 2))
                                .sum()
                        / 15;
            }
        }
        assertThat(lasso.timeFolds(3)
                        .fit(panel.data("lasso", Vectors.range(23), false))
                        .cv()
                        .get(0)
                        .mean())
                .containsExactly(expected, within(1e-4));
    }

    /** With unit noise a slope's deviation is 1/(σ√n), and 95% lie within 1.96 of those. */
    @Test
    void resamplesGiveTheSlopesSpread() {
        Dataset data = Panel.of(7, 1, 1600, 1600, 3).data("lasso", Vectors.range(1600), false);
        Fit fit =
                LeastSquares.defaults().intercept(true).bootstrap(400).fit(data).best();
        Bootstrap spread = fit.bootstrap().orElseThrow();
        for (int j = 0; j < 3; j++) {
            assertThat(spread.upper()[j] - spread.lower()[j])
                    .isCloseTo(2 * 1.96 / (40 * (j + 1)), withinPercentage(20));
            assertThat(fit.coefficients()[j]).isBetween(spread.lower()[j], spread.upper()[j]);
        }
        Result path = Lasso.defaults()
                .lambdas(0.2, 0.1)
                .crossValidate(3)
                .bootstrap(50)
                .fit(data);
        assertThat(path.fits()).filteredOn(each -> each.bootstrap().isPresent()).containsExactly(path.best());
        assertThat(path.best().bootstrap().orElseThrow().selected())
                .containsExactly(new double[] {1, 1, 0}, within(0.05));
    }
}
