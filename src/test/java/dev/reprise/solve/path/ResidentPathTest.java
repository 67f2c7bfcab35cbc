package dev.reprise.solve.path;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import dev.reprise.fit.Algorithm;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.judge.Judge;
import dev.reprise.judge.Scenario;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The path in lanes, forced on the CPU, where it is quick to run. */
class ResidentPathTest {
    /** Solves with the routes forced, puts the answer before the judge, and returns how many fits were left to the host. */
    static int leftToTheHost(Scenario scenario, Solver solver, Route... routes) {
        Decisions decisions = new Decisions();
        Result result = scenario.solve(solver.force(Stream.concat(Stream.of(Route.RESIDENT_PATH), Stream.of(routes))
                        .toArray(Route[]::new))
                .onRoute(decisions));
        assertThat(decisions.taken()).containsAll(List.of(routes));
        assertThat(result.converged()).isTrue();
        assertThat(new Judge(scenario, result).findings()).isEmpty();
        return decisions.leftToTheHost();
    }

    static Scenario scenario(Scenario.Command command, int rows, int columns, int penalties) {
        Sample sample = Sample.correlated(3, rows, columns, 0.6);
        Scenario scenario = new Scenario(
                command,
                sample.rows(),
                command == Scenario.Command.LOGISTIC
                        ? sample.withTarget(v -> v > 0 ? 1 : 0).y()
                        : sample.y());
        scenario.pathLength = penalties;
        scenario.pathDepth = 0.02;
        return scenario;
    }

    @ParameterizedTest
    @CsvSource({
        "LASSO,90,30,SET_GRAMS",
        "LASSO,150,500,SET_GRAMS",
        "LASSO,40,200,SET_PRODUCTS",
        "LOGISTIC,90,30,SET_GRAMS",
        "LOGISTIC,60,200,SET_PRODUCTS"
    })
    void theLanesAloneFinishAPathLongerThanTheirWindow(Scenario.Command command, int rows, int columns, Route route) {
        assertThat(leftToTheHost(scenario(command, rows, columns, 45), Solver.defaults(), route))
                .isZero();
    }

    @ParameterizedTest
    @CsvSource({"LASSO,true,true", "LASSO,false,true", "LASSO,true,false", "LOGISTIC,true,false", "LOGISTIC,false,false"
    })
    void theyHonourEveryOption(Scenario.Command command, boolean intercept, boolean standardize) {
        Scenario scenario = scenario(command, 80, 12, 5);
        scenario.intercept = intercept;
        scenario.standardize = standardize;
        scenario.ratio = 0.7;
        scenario.weights = Vectors.of(80, i -> i % 5);
        scenario.folds = Vectors.of(80, i -> i % 3);
        scenario.factors = Vectors.of(12, j -> 1 + j % 3);
        scenario.lower = Vectors.of(12, j -> j % 2 * -0.1);
        scenario.upper = Vectors.of(12, j -> j % 3 == 0 ? 0.2 : Double.POSITIVE_INFINITY);
        assertThat(leftToTheHost(scenario, Solver.defaults(), Route.SET_GRAMS, Route.DEVICE_MOMENTS))
                .isZero();
    }

    @Test
    void roomySetsSpareChecks() {
        Scenario scenario = scenario(Scenario.Command.LASSO, 150, 2100, 8);
        long[] checks = new long[2];
        for (Route route : List.of(Route.ROOMY_SETS, Route.LEAN_SETS)) {
            Solver counting = Solver.defaults().onRound(round -> checks[route == Route.ROOMY_SETS ? 0 : 1]++);
            assertThat(leftToTheHost(scenario, counting, Route.SET_GRAMS, route))
                    .isZero();
        }
        assertThat(checks[0]).isLessThan(checks[1] * 2 / 3);
    }

    private static long steps(Restart scheme) {
        Result result = scenario(Scenario.Command.LASSO, 150, 500, 45)
                .solve(Solver.defaults()
                        .restart(scheme)
                        .force(Route.RESIDENT_PATH)
                        .tolerance(1e-8));
        return result.fits().stream().mapToLong(Fit::iterations).sum();
    }

    @Test
    void theDefaultSchemeRestartsWithinARoundAndSavesSteps() {
        assertThat(steps(Restart.NONE)).isGreaterThan(steps(Restart.GRADIENT) * 5 / 4);
    }

    @ParameterizedTest
    @EnumSource(
            mode = EnumSource.Mode.EXCLUDE,
            names = {"POLYAK", "HPE"})
    void everySchemeRunsInTheLanes(Restart scheme) {
        for (Scenario.Command command : List.of(Scenario.Command.LASSO, Scenario.Command.LOGISTIC)) {
            Scenario scenario = scenario(command, 60, 20, 10);
            scenario.folds = Vectors.of(60, i -> i % 2);
            assertThat(leftToTheHost(scenario, Solver.defaults().restart(scheme).method(Algorithm.FISTA)))
                    .isZero();
        }
    }

    @ParameterizedTest
    @EnumSource(
            mode = EnumSource.Mode.EXCLUDE,
            names = {"LSMR", "PDHG"})
    void everyMethodRunsInTheLanes(Algorithm method) {
        Scenario scenario = scenario(Scenario.Command.LASSO, 40, 6, 3);
        scenario.folds = Vectors.of(40, i -> i % 2);
        scenario.tolerance = 1e-3;
        assertThat(leftToTheHost(scenario, Solver.defaults().method(method))).isZero();
    }

    @Test
    void polyaksSchemeSeesTheTrueObjective() {
        Scenario scenario = scenario(Scenario.Command.LASSO, 60, 20, 1);
        scenario.lambdas = new double[] {0.05};
        double optimum =
                scenario.solve(Solver.defaults().tolerance(1e-12)).best().objective();
        assertThat(leftToTheHost(
                        scenario, Solver.defaults().restart(Restart.POLYAK).optimum(optimum)))
                .isZero();
    }

    @Test
    void theHostFinishesWhatTheyCannot() {
        Sample sample = Sample.correlated(3, 60, 30, 0.999_999_9);
        Scenario scenario = new Scenario(Scenario.Command.LASSO, sample.rows(), sample.y());
        scenario.lambdas = new double[] {10, 1e-7, 0};
        scenario.folds = Vectors.of(60, i -> i % 2);
        assertThat(leftToTheHost(scenario, Solver.defaults())).isBetween(4, 6);
    }
}
