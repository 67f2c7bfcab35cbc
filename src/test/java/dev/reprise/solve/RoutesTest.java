package dev.reprise.solve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.Sample;
import dev.reprise.device.Device;
import dev.reprise.device.Speeds;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.fit.Algorithm;
import dev.reprise.fit.BasisPursuit;
import dev.reprise.fit.Certificate;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Quantile;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.judge.Judge;
import dev.reprise.judge.Scenario;
import dev.reprise.judge.Variation;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Every route gives the same answers, and each is taken where it costs less. */
class RoutesTest {
    private static final Device CPU = new CpuDevice(Kernels.scalar(), 1);
    private static final Routes BY_COST =
            new Routes(Set.of(), reason -> {}, false, Runtime.getRuntime().maxMemory());
    private static final PathRoutes PATHS = new PathRoutes(BY_COST);

    private static Shape dense(long rows, long columns) {
        return new Shape(Speeds.CPU, rows, (double) rows * columns);
    }

    private static Factoring factoring(Shape data, int side) {
        return Factoring.of(CPU, 0, data.gram(side, Math.max(data.rows(), data.entries() / side)), side);
    }

    /** Solves with the routes forced, sees that the last one was taken, and puts the answer before the judge. */
    private static void agrees(Scenario scenario, Route... routes) {
        Decisions decisions = new Decisions();
        Result forced = scenario.solve(Solver.defaults().force(routes).onRoute(decisions));
        assertThat(decisions.taken()).contains(routes[routes.length - 1]);
        assertThat(forced.converged()).isTrue();
        assertThat(new Judge(scenario, forced).findings()).isEmpty();
        assertThat(Variation.differences(scenario, scenario.solve(Solver.defaults()), scenario, forced))
                .isEmpty();
    }

    private static Scenario scenario(Scenario.Command command, int rows, int columns, double correlation) {
        Sample sample = Sample.correlated(3, rows, columns, correlation);
        return new Scenario(
                command,
                sample.rows(),
                command == Scenario.Command.LOGISTIC
                        ? sample.withTarget(v -> v > 0 ? 1 : 0).y()
                        : sample.y());
    }

    @ParameterizedTest
    @CsvSource({"LASSO,1,90,30", "LASSO,0.5,40,90", "LOGISTIC,1,40,90", "LOGISTIC,0.5,90,30"})
    void everyRouteOfAPathGivesTheSameFits(Scenario.Command command, double ratio, int rows, int columns) {
        Scenario scenario = scenario(command, rows, columns, 0.6);
        scenario.ratio = ratio;
        scenario.pathLength = 6;
        scenario.pathDepth = 0.02;
        scenario.folds = Vectors.of(rows, i -> i % 2);
        agrees(scenario, Route.WORKING_SETS, Route.GRAM_WINDOW, Route.ACTIVE_SET);
        agrees(scenario, Route.WORKING_SETS, Route.GRAM_WINDOW, Route.GRAM_ROUNDS);
        agrees(scenario, Route.WORKING_SETS, Route.COLUMN_WINDOW);
        if (command == Scenario.Command.LASSO) {
            agrees(scenario, Route.WORKING_SETS, Route.DESCENT);
            agrees(scenario, Route.WORKING_SETS, Route.BATCHED_STEPS);
            agrees(scenario, Route.WHOLE_GRAM);
            agrees(scenario, Route.WORKING_SETS);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"REFINEMENT", "MORE_ROUNDS"})
    void aSlowFitEndsEitherWay(Route route) {
        Scenario scenario = scenario(Scenario.Command.LASSO, 40, 30, 0.999_99);
        scenario.lambdas = new double[] {1e-5};
        agrees(scenario, Route.WORKING_SETS, Route.COLUMN_WINDOW, route);
    }

    @ParameterizedTest
    @CsvSource({"LSTSQ,90,30", "LSTSQ,30,90", "LASSO,90,30", "LOGISTIC,200,10"})
    void aFactorAndKrylovStepsAgreeWithNoPenalty(Scenario.Command command, int rows, int columns) {
        Scenario scenario = scenario(command, rows, columns, 0.6);
        scenario.lambdas = new double[1];
        agrees(scenario, Route.FACTOR);
        agrees(scenario, Route.KRYLOV);
    }

    @Test
    void aProbeThatComesBackSparesTheFactor() {
        agrees(scenario(Scenario.Command.LSTSQ, 90, 30, 0.6), Route.PROBE);
    }

    @Test
    void basisPursuitAgreesOnEitherRows() {
        Dataset data = Sample.correlated(1, 20, 60, 0.3).dense();
        Function<Route, Fit> fit = route -> BasisPursuit.defaults()
                .solver(
                        route == Route.HOMOTOPY
                                ? Solver.defaults().force(route)
                                : Solver.defaults().force(route, Route.PRIMAL_DUAL))
                .fit(data)
                .best();
        assertThat(fit.apply(Route.HOMOTOPY).objective())
                .isCloseTo(fit.apply(Route.GIVEN_ROWS).objective(), withinPercentage(1e-4));
        assertThat(fit.apply(Route.HOMOTOPY).rounds())
                .isNotIn(
                        fit.apply(Route.GIVEN_ROWS).rounds(),
                        fit.apply(Route.ORTHONORMAL_ROWS).rounds());
        assertThat(fit.apply(Route.GIVEN_ROWS).objective())
                .isCloseTo(fit.apply(Route.ORTHONORMAL_ROWS).objective(), withinPercentage(1e-4));
        assertThat(fit.apply(Route.GIVEN_ROWS).rounds())
                .isNotEqualTo(fit.apply(Route.ORTHONORMAL_ROWS).rounds());
    }

    @Test
    void eachSwitchGoesBothWays() {
        Routes.Load large = new Routes.Load(Routes.Effort.PATH, 100_000, 2000, 200_000_000, 1_600_000_000, 100);
        Routes.Load middling = new Routes.Load(Routes.Effort.PATH, 784, 20_000, 15_680_000, 125_440_000, 100);
        DeviceTimes two = new DeviceTimes(2, 4);
        assertThat(two.gpu(BY_COST, large, false, () -> true, () -> Speeds.GPU)).isTrue();
        assertThat(new DeviceTimes(64, 4).gpu(BY_COST, large, false, () -> true, () -> Speeds.GPU))
                .isFalse();
        assertThat(new DeviceTimes(2, 8).onCpu(large)).isLessThan(0.6 * two.onCpu(large));
        assertThat(two.gpu(BY_COST, large, false, () -> true, () -> null)).isFalse();
        assertThat(two.gpu(BY_COST, large, false, () -> false, () -> Speeds.GPU))
                .isFalse();
        assertThat(two.gpu(BY_COST, middling, false, () -> true, () -> Speeds.GPU))
                .isFalse();
        assertThat(two.gpu(BY_COST, middling, true, () -> true, () -> Speeds.GPU))
                .isTrue();
        Shape onGpu = new Shape(Speeds.GPU, 784, 784 * 20_000);
        Shape wide = new Shape(Speeds.GPU, 1000, 1e7);
        assertThat(PATHS.resident(CPU, wide, 10_000, 1, 1, new PathRoutes.Answers(false, true), false))
                .isTrue();
        assertThat(PATHS.resident(CPU, wide, 10_000, 1, 1, new PathRoutes.Answers(false, false), false))
                .isFalse();
        assertThat(PATHS.fitsInOneLane(250, 10, true)).isTrue();
        assertThat(PATHS.fitsInOneLane(5000, 40, false)).isFalse();
        assertThat(PATHS.resident(CPU, onGpu, 20_000, 1, 100, new PathRoutes.Answers(false, false), false))
                .isTrue();
        assertThat(PATHS.resident(
                        CPU, new Shape(Speeds.GPU, 200, 6000), 30, 6, 600, new PathRoutes.Answers(false, false), false))
                .isFalse();
        assertThat(PATHS.resident(CPU, dense(784, 20_000), 20_000, 1, 100, new PathRoutes.Answers(true, false), false))
                .isFalse();
        assertThat(PATHS.resident(
                        CPU, dense(64, 256), 256, 10_000, 10_000, new PathRoutes.Answers(false, false), false))
                .isFalse();
        assertThat(BY_COST.measuresOnDevice(CPU, 10_000_000, 1000)).isFalse();
        assertThat(PATHS.setGrams(CPU, new PathRoutes.Sets(onGpu, 256, 1, 32), true))
                .isTrue();
        assertThat(PATHS.setGrams(CPU, new PathRoutes.Sets(new Shape(Speeds.GPU, 40, 160_000), 3000, 4, 128), true))
                .isFalse();
        assertThat(PATHS.roomySets(new PathRoutes.Sets(onGpu, 1024, 1, 32), 20_000))
                .isFalse();
        assertThat(PATHS.roomySets(new PathRoutes.Sets(new Shape(Speeds.GPU, 20_000, 2e9), 1024, 11, 352), 100_000))
                .isTrue();
        assertThat(PATHS.factorsForSteps(CPU, dense(16, 4000), 4000)).isFalse();
        assertThat(PATHS.factorsForSteps(CPU, dense(4000, 1000), 1000)).isTrue();
        assertThat(PATHS.refine(CPU, dense(40, 4000), 4000, true, 2000)).isTrue();
        assertThat(PATHS.refine(CPU, dense(3000, 4000), 4000, true, 200)).isFalse();
        assertThat(PATHS.singleGrams(new PathRoutes.Sets(onGpu, 256, 1, 32))).isFalse();
        assertThat(PATHS.singleGrams(
                        new PathRoutes.Sets(new Shape(Speeds.SLOW_DOUBLE_GPU, 784, 784 * 20_000), 1024, 1, 32)))
                .isTrue();
        assertThat(PATHS.wholeGram(CPU, dense(60_000, 784), 784, 1, 1, 100, 1e-3))
                .isTrue();
        assertThat(PATHS.wholeGram(CPU, dense(20_000, 2000), 2000, 1, 1, 100, 1e-4))
                .isTrue();
        assertThat(PATHS.wholeGram(CPU, dense(20_000, 2000), 2000, 1, 1, 100, 1e-2))
                .isFalse();
        assertThat(PATHS.wholeGram(CPU, dense(60_000, 784), 784, 1, 1, 1, 1)).isFalse();
        assertThat(PATHS.wholeGram(CPU, dense(784, 4000), 4000, 1, 64, 6400, 1e-2))
                .isFalse();
        assertThat(PATHS.gramWindow(CPU, dense(1000, 1500), 1500, 1, false, 0, 0))
                .isTrue();
        assertThat(PATHS.gramWindow(CPU, new Shape(Speeds.CPU, 4000, 50_000), 4000, 1, false, 0, 0))
                .isFalse();
        assertThat(PATHS.roundsFirst(CPU, 1000, false, 0)).isFalse();
        assertThat(PATHS.roundsFirst(CPU, 1000, true, 0)).isTrue();
        assertThat(PATHS.roundsFirst(CPU, 1000, true, 1)).isFalse();
        assertThat(PATHS.descends(CPU, new PathRoutes.Descent(dense(500, 2000), 2000, 1, false, true, 0), 0))
                .isTrue();
        assertThat(PATHS.descends(CPU, new PathRoutes.Descent(dense(500, 2000), 2000, 1, false, false, 0), 0))
                .isFalse();
        Shape words = new Shape(Speeds.CPU, 80_000, 300_000);
        assertThat(PATHS.descends(
                        CPU, new PathRoutes.Descent(words, 5000, 1, true, false, 400), PathRoutes.newFactor(5000)))
                .isTrue();
        assertThat(PATHS.refine(CPU, dense(1000, 500), 500, false, 2000)).isTrue();
        assertThat(PATHS.refine(CPU, dense(40, 4000), 4000, false, 2000)).isFalse();
    }

    @Test
    void eachSwitchOfTheFactorsGoesBothWays() {
        assertThat(BY_COST.factors(CPU, dense(4000, 2000), 2000)).isTrue();
        assertThat(BY_COST.factors(CPU, new Shape(Speeds.CPU, 100_000, 1e6), 50_000))
                .isFalse();
        Shape sparse = new Shape(Speeds.CPU, 10_000, 1e5);
        assertThat(BY_COST.factorsAtOnce(factoring(dense(4000, 500), 500), dense(4000, 500), 1))
                .isTrue();
        assertThat(BY_COST.factorsAtOnce(factoring(sparse, 3000), sparse, 1)).isFalse();
        assertThat(BY_COST.factors(factoring(dense(16_000, 8000), 8000), dense(16_000, 8000), 1))
                .isTrue();
        assertThat(BY_COST.factors(new Factoring(1, 2e9, 1_000_000_000), dense(16_000, 8000), 1))
                .isFalse();
        assertThat(BY_COST.absorbs(factoring(sparse, 300), factoring(sparse, 3000)))
                .isTrue();
        assertThat(BY_COST.absorbs(factoring(sparse, 3000), factoring(sparse, 300)))
                .isFalse();
        assertThat(BY_COST.spectrum(factoring(dense(300, 10_000), 300), dense(300, 10_000), 300, 100, 1))
                .isTrue();
        assertThat(BY_COST.spectrum(factoring(dense(4000, 3000), 3000), dense(4000, 3000), 3000, 3, 1))
                .isFalse();
        assertThat(BY_COST.ridgeSpectrum(factoring(dense(300, 10_000), 300), dense(300, 10_000), 300, 100))
                .isTrue();
        assertThat(BY_COST.ridgeSpectrum(factoring(sparse, 3000), sparse, 3000, 100))
                .isFalse();
        assertThat(BY_COST.boxes(factoring(dense(200, 40), 40), dense(200, 40), 40, 20_000))
                .isTrue();
        assertThat(BY_COST.boxes(factoring(dense(2000, 400), 400), dense(2000, 400), 400, 1))
                .isFalse();
        assertThat(BY_COST.copies(factoring(dense(200, 40), 40), 40, 1e-4, 1)).isTrue();
        assertThat(BY_COST.copies(factoring(dense(4000, 3000), 3000), 3000, 1e-4, 1))
                .isFalse();
        assertThat(BY_COST.orthonormalRows(CPU, dense(500, 5000))).isTrue();
        assertThat(BY_COST.orthonormalRows(CPU, new Shape(Speeds.CPU, 4000, 50_000)))
                .isFalse();
    }

    @Test
    void aMatrixIsStreamedOnlyWhereItDoesNotFit() {
        Routes.Load held =
                new Routes.Load(Routes.Effort.PATH, 1000, 1000, 1_000_000, 8_000_000, 100, Routes.Home.HEAP, true);
        assertThat(BY_COST.streamsOnHost(held)).isFalse();
        assertThat(new Routes(Set.of(), null, false, 1_000_000).streamsOnHost(held))
                .isTrue();
        assertThat(BY_COST.streamsToCards(held, 1e7)).isFalse();
        assertThat(BY_COST.streamsToCards(held, 1e6)).isTrue();
    }

    @Test
    void theSolversNamesAreThoseOfTheApi() {
        assertThat(Arrays.toString(MethodName.values())).isEqualTo(Arrays.toString(Algorithm.values()));
        assertThat(Arrays.toString(SchemeName.values())).isEqualTo(Arrays.toString(Restart.values()));
        assertThat(Stream.of(Evidence.values()).map(Names::of))
                .containsExactlyElementsOf(
                        Stream.of(Certificate.Kind.values()).map(Names::of).toList());
    }

    @Test
    void manyOutputsAvoidChecksOfTheWholeMatrix() {
        Shape whole = new Shape(Speeds.CPU, 80_000, 6e6);
        Shape set = new Shape(Speeds.CPU, 80_000, 2e4);
        double check = PathRoutes.checkOfOutputs(whole, 1_200_000, 20);
        assertThat(PATHS.gramWindow(CPU, set, 200, 1, false, 0, 8 * check)).isFalse();
        assertThat(PATHS.gramWindow(CPU, set, 200, 1, false, 0, PathRoutes.checkOfOutputs(whole, 60_000, 1)))
                .isTrue();
        assertThat(PathRoutes.checksAreDear(set, check)).isTrue();
        assertThat(PathRoutes.checksAreDear(whole, PathRoutes.checkOfOutputs(whole, 100, 20)))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource({"1,false", "0.5,false", "1,true"})
    void everyWayToAQuantileFitAgrees(double ratio, boolean grouped) {
        Function<Route[], Fit> fit = routes -> Quantile.defaults()
                .quantiles(0.3)
                .l1Ratio(ratio)
                .groups(grouped ? List.of("a", "a", "b", "b", "b", "c") : List.of())
                .lambdas(0.02)
                .solver(Solver.defaults().force(routes))
                .fit(Sample.correlated(1, 80, 6, 0.5).dense())
                .best();
        Fit interior = fit.apply(new Route[] {Route.INTERIOR_POINT});
        assertThat(interior.rounds()).isLessThan(20);
        for (Route other : List.of(Route.ROUNDED_LOSS, Route.PRIMAL_DUAL)) {
            Fit found = fit.apply(new Route[] {other});
            assertThat(found.objective()).isCloseTo(interior.objective(), within(1e-6));
            assertThat(found.rounds()).isNotEqualTo(interior.rounds());
        }
    }

    @Test
    void aWindowWhoseRoundsHaveProvedLongGoesToItsGramMatrix() {
        assertThat(PATHS.gramWindow(CPU, dense(30, 40), 40, 1, false, 0, 0.01)).isFalse();
        assertThat(PATHS.gramWindow(CPU, dense(30, 40), 40, 1, false, 2000, 0.01))
                .isTrue();
    }
}
