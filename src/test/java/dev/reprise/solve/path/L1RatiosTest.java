package dev.reprise.solve.path;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LogLinear;
import dev.reprise.fit.Multinomial;
import dev.reprise.fit.Quantile;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Several l1 ratios in one batch give what each gives alone. */
class L1RatiosTest {
    private static final double[] RATIOS = {0.2, 1, 0.7, 0};
    private static final Sample SAMPLE = Sample.correlated(3, 90, 24, 0.5);

    private static Regression<?> problem(String kind) {
        Regression<?> problem = switch (kind) {
            case "multinomial" -> Multinomial.defaults();
            case "poisson" -> LogLinear.poisson();
            case "quantile" -> Quantile.defaults();
            case "joint" -> Lasso.defaults().joint(true);
            case "groups" ->
                Lasso.defaults()
                        .standardize(false)
                        .groups(IntStream.range(0, 24)
                                .mapToObj(j -> "g" + j % 8)
                                .toList());
            case "covariates" ->
                Lasso.defaults().penaltyFactors(Vectors.of(24, j -> j % 7)).lower(-0.4);
            default -> Lasso.defaults();
        };
        return problem.lambdaCount(5).lambdaMinRatio(0.03);
    }

    private static Dataset data(String kind) {
        double[] grades =
                SAMPLE.withTarget(value -> value < -1 ? 0 : value < 1 ? 1 : 2).y();
        return kind.equals("multinomial") || kind.equals("poisson")
                ? Dataset.of(SAMPLE.rows(), grades)
                : Dataset.of(SAMPLE.rows(), SAMPLE.y(), grades);
    }

    @ParameterizedTest
    @CsvSource({
        "lasso, HOST_PATH",
        "lasso, DESCENT",
        "lasso, COLUMN_WINDOW",
        "lasso, RESIDENT_PATH",
        "lasso, STREAMED LOOK_AHEAD",
        "covariates, HOST_PATH",
        "covariates, RESIDENT_PATH",
        "covariates, STREAMED LOOK_AHEAD",
        "groups, HOST_PATH",
        "groups, RESIDENT_PATH",
        "joint, HOST_PATH",
        "poisson, REFINEMENT",
        "multinomial, HOST_PATH",
        "multinomial, RESIDENT_PATH",
        "quantile, INTERIOR_POINT"
    })
    void eachRatioGetsItsOwnCurveAndTheBestItsFits(String kind, String routes) {
        Solver solver = Solver.defaults()
                .tolerance(1e-9)
                .force(Arrays.stream(routes.split(" ")).map(Route::valueOf).toArray(Route[]::new));
        assertAlike(problem(kind).crossValidate(3).solver(solver), data(kind));
    }

    @Test
    void timeFoldsShareThemToo() {
        assertAlike(problem("multinomial").timeFolds(2).solver(Solver.defaults().tolerance(1e-9)), data("multinomial"));
    }

    private static void assertAlike(Regression<?> problem, Dataset data) {
        Result together = problem.l1Ratios(RATIOS).fit(data);
        assertThat(together.converged()).isTrue();
        for (double ratio : RATIOS) {
            Result alone = problem.l1Ratio(ratio).fit(data);
            for (int t = 0; t < alone.cv().size(); t++) {
                CrossValidation best = together.cv().get(t);
                CrossValidation expected = alone.cv().get(t);
                CrossValidation found = Stream.concat(Stream.of(best), best.others().stream())
                        .filter(curve -> curve.l1Ratio() == ratio)
                        .findFirst()
                        .orElseThrow();
                assertThat(found.lambda()).containsExactly(expected.lambda(), within(1e-9 * expected.lambda()[0]));
                assertThat(found.mean()).containsExactly(expected.mean(), within(1e-3 * expected.mean()[0]));
                if (found == best) {
                    assertThat(objectives(together, best)).containsExactly(objectives(alone, best), within(1e-7));
                }
            }
        }
    }

    private static double[] objectives(Result result, CrossValidation curve) {
        return result.fits().stream()
                .filter(fit -> fit.target().equals(curve.target()))
                .mapToDouble(Fit::objective)
                .toArray();
    }

    @Test
    void theyShareTheirLanes() {
        Decisions decisions = new Decisions();
        Regression<?> problem = problem("lasso").crossValidate(3);
        problem.l1Ratios(0.2, 0.5, 1)
                .solver(Solver.defaults().force(Route.RESIDENT_PATH).onRoute(decisions))
                .fit(SAMPLE.dense());
        assertThat(decisions.taken()).containsOnlyOnce(Route.RESIDENT_PATH);
    }
}
