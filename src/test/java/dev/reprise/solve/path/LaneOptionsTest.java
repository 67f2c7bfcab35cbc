package dev.reprise.solve.path;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LogLinear;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.Multinomial;
import dev.reprise.fit.Quantile;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Result;
import dev.reprise.fit.Round;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.judge.Scenario;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Options that lanes finish by themselves. {@link GpuResidentPathTest} takes them to the simulator. */
class LaneOptionsTest {
    enum Option {
        COVARIATES,
        NO_PENALTY,
        RIDGE,
        BOUNDS_WITHOUT_ZERO,
        FIRST_POINT,
        ROUND_LIMIT,
        TRACE,
        SCATTERED_GROUPS,
        GROUPS_IN_THEIR_OWN_UNITS;

        /** A path goes down to {@code depth}. */
        Regression<?> of(Regression<?> loss, int columns, double depth, Solver solver) {
            Regression<?> path = loss.lambdaCount(6).lambdaMinRatio(depth).solver(solver);
            List<String> groups = IntStream.range(0, columns)
                    .mapToObj(j -> "g" + j % (columns / 3))
                    .toList();
            return switch (this) {
                case COVARIATES -> path.penaltyFactors(Vectors.of(columns, j -> j % (columns / 4) == 1 ? 0 : 1));
                case NO_PENALTY -> loss.lambdas(0).solver(solver);
                case RIDGE -> loss.l1Ratio(0).lambdas(5, 0.5).solver(solver);
                case BOUNDS_WITHOUT_ZERO ->
                    path.lower(Vectors.of(columns, j -> j == 0 || j == 7 ? 0.2 : -0.5))
                            .upper(Vectors.of(columns, j -> j == 9 ? -0.1 : 0.6));
                case FIRST_POINT -> path.solver(solver.start(Vectors.of(columns, j -> j < 9 ? 0.3 : 0)));
                case ROUND_LIMIT -> path.solver(solver.maxRounds(500));
                case TRACE -> path.solver(solver.onRound(round -> {}));
                case SCATTERED_GROUPS -> path.groups(groups);
                case GROUPS_IN_THEIR_OWN_UNITS -> path.groups(groups).standardize(false);
            };
        }
    }

    /** Both objectives are within the tolerance of one optimum. */
    static void assertAgree(Result found, Result expected) {
        assertThat(found.converged()).isTrue();
        assertThat(found.fits()).hasSameSizeAs(expected.fits());
        double scale = Math.max(1, Math.abs(expected.fits().get(0).objective()));
        for (int k = 0; k < found.fits().size(); k++) {
            assertThat(found.fits().get(k).objective())
                    .isCloseTo(expected.fits().get(k).objective(), within(3 * found.tolerance() * scale));
        }
    }

    @ParameterizedTest
    @EnumSource
    void theLanesAloneAgreeWithTheHost(Option option) {
        Sample sample = Sample.correlated(5, 400, 24, 0.5);
        Arrays.stream(sample.rows()).forEach(row -> row[2] = 3 * row[2] + 1);
        SplittableRandom random = new SplittableRandom(1);
        double[] grades = sample.withTarget(value ->
                        Math.max(0, Math.min(2, Math.round(1 + value / 6 + random.nextGaussian()))))
                .y();
        for (Regression<?> loss : List.of(Lasso.defaults(), LogLinear.poisson(), Multinomial.defaults())) {
            Dataset data = Dataset.of(sample.rows(), loss instanceof Lasso ? sample.y() : grades)
                    .folds(Vectors.of(400, i -> i % 2));
            Decisions decisions = new Decisions();
            Result found = option.of(
                            loss,
                            24,
                            0.05,
                            Solver.defaults()
                                    .force(Route.RESIDENT_PATH, Route.DEVICE_MOMENTS)
                                    .onRoute(decisions))
                    .fit(data);
            Result expected = option.of(loss, 24, 0.05, Solver.defaults()).fit(data);
            assertThat(decisions.leftToTheHost()).as("%s", loss).isZero();
            assertAgree(found, expected);
            assertThat(found.cv().get(0).mean())
                    .containsExactly(
                            expected.cv().get(0).mean(),
                            within(2e-3 * expected.cv().get(0).mean()[0]));
        }
    }

    /** Their gradients are tiny long before their best combination is found. */
    @Test
    void nearlyDependentCovariatesAreNotCertifiedByASmallGradient() {
        Sample sample = Sample.correlated(5, 100, 12, 0.3);
        for (int i = 0; i < 100; i++) {
            sample.rows()[i][11] = sample.rows()[i][10] + 1e-8 * sample.y()[i];
        }
        Scenario scenario = new Scenario(Scenario.Command.LASSO, sample.rows(), sample.y());
        scenario.factors[10] = 0;
        scenario.factors[11] = 0;
        scenario.lambdas = new double[] {0.1};
        assertThat(ResidentPathTest.leftToTheHost(scenario, Solver.defaults())).isOne();
    }

    @Test
    void aLimitEndsTheFitsInTheLanesAndATraceHearsThem() {
        List<Round> rounds = new ArrayList<>();
        Decisions decisions = new Decisions();
        Result result = Lasso.defaults()
                .lambdas(0.01)
                .solver(Solver.defaults()
                        .force(Route.RESIDENT_PATH)
                        .tolerance(0)
                        .maxRounds(3)
                        .onRound(rounds::add)
                        .onRoute(decisions))
                .fit(Sample.correlated(5, 60, 40, 0.9).dense());
        assertThat(decisions.leftToTheHost()).isZero();
        assertThat(result.best().status()).isEqualTo(Status.ROUND_LIMIT);
        assertThat(result.best().rounds()).isEqualTo(3);
        assertThat(rounds)
                .hasSize(4)
                .last()
                .extracting(Round::objective)
                .isEqualTo(result.best().objective());
    }

    @Test
    void separableClassesEndInTheLanes() {
        Decisions decisions = new Decisions();
        Result result = Logistic.defaults()
                .lambdas(0)
                .solver(Solver.defaults().force(Route.RESIDENT_PATH).onRoute(decisions))
                .fit(Sample.correlated(5, 30, 200, 0.2).withTarget(Math::signum).dense());
        assertThat(decisions.leftToTheHost()).isZero();
        assertThat(result.best().status()).isEqualTo(Status.UNBOUNDED);
    }

    @Test
    void quantilesTakeTheirRoundsOnTheDriver() {
        Dataset data = Sample.correlated(5, 120, 30, 0.3).dense().folds(Vectors.of(120, i -> i % 2));
        Quantile path = Quantile.defaults().lambdaCount(12).lambdaMinRatio(0.1);
        Decisions decisions = new Decisions();
        Result found = path.solver(Solver.defaults()
                        .force(Route.RESIDENT_PATH, Route.PRIMAL_DUAL, Route.DEVICE_MOMENTS)
                        .onRoute(decisions))
                .fit(data);
        assertThat(decisions.leftToTheHost()).isZero();
        assertAgree(found, path.fit(data));
    }
}
