package dev.reprise.solve.path;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.Simulator.Counter;
import dev.reprise.Simulator.Setting;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LogLinear;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.Multinomial;
import dev.reprise.fit.Quantile;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.judge.Scenario;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a default regression asks of a GPU and of its host. */
@Tag("simulated")
@ExtendWith(Simulator.class)
class GpuResidentPathTest {
    private static final Solver GPU = Solver.defaults().device("cuda");

    private static long answerBytes(Result result) {
        return 12L * result.fits().stream().mapToLong(fit -> fit.index().length).sum();
    }

    private static Map<Counter, Long> counts(Regression<?> problem, Dataset data, Solver solver) {
        Decisions decisions = new Decisions();
        List<Result> results = new ArrayList<>();
        Map<Counter, Long> counts = Simulator.count(
                () -> results.add(problem.solver(solver.onRoute(decisions)).fit(data)));
        assertThat(results.get(0).converged()).isTrue();
        assertThat(decisions.leftToTheHost()).isZero();
        assertThat(counts.get(Counter.BYTES_TO_HOST)).isLessThan(3 * answerBytes(results.get(0)) + 1_000_000);
        return counts;
    }

    @Test
    void foldsAndPenaltiesBringBackOnlyScalarsAndNonZeros() {
        Sample sample = Sample.correlated(1, 50, 2500, 0.3);
        Lasso lasso = Lasso.defaults().lambdaCount(40).lambdaMinRatio(0.3);
        Map<Counter, Long> counts = counts(lasso.crossValidate(3), sample.dense(), GPU);
        assertThat(counts.get(Counter.BYTES_TO_HOST)).isLessThan(8L * 2500 * 10);
        assertThat(counts.get(Counter.GRAPH_LAUNCHES)).isLessThan(100);
        assertThat(counts.get(Counter.WAITS)).isLessThan(60);
    }

    @Test
    void roomySetsSpareTheProductWithEveryColumn() {
        Scenario scenario = ResidentPathTest.scenario(Scenario.Command.LASSO, 30, 2100, 2);
        scenario.pathDepth = 0.5;
        long before = Simulator.launchesOf("gather_product");
        assertThat(ResidentPathTest.leftToTheHost(scenario, GPU, Route.SET_GRAMS, Route.ROOMY_SETS))
                .isZero();
        assertThat(Simulator.launchesOf("gather_product")).isGreaterThan(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"multinomial", "poisson", "gamma", "quantile", "groups", "joint"})
    void everyFamilyAndPenaltyStaysOnTheDevice(String kind) {
        Sample sample = Sample.correlated(1, 80, 30, 0.3);
        Regression<?> problem = switch (kind) {
            case "multinomial" -> Multinomial.defaults();
            case "poisson" -> LogLinear.poisson();
            case "gamma" -> LogLinear.gamma();
            case "quantile" -> Quantile.defaults();
            case "groups" ->
                Lasso.defaults()
                        .groups(IntStream.range(0, 30)
                                .mapToObj(j -> "g" + j / 3)
                                .toList());
            default -> Lasso.defaults().joint(true);
        };
        double[] y =
                sample.withTarget(value -> value < -1 ? 1 : value < 1 ? 2 : 3).y();
        Dataset data = kind.equals("joint")
                ? Dataset.of(sample.rows(), new double[][] {y, sample.y()})
                : Dataset.of(sample.rows(), y);
        Map<Counter, Long> counts = counts(
                problem.lambdaCount(16).lambdaMinRatio(0.2), data, GPU.force(Route.RESIDENT_PATH, Route.PRIMAL_DUAL));
        assertThat(counts.get(Counter.GRAPH_LAUNCHES)).isLessThan(500);
        assertThat(counts.get(Counter.WAITS)).isLessThan(300);
    }

    @ParameterizedTest
    @EnumSource(names = {"SYNC", "DYNAMIC", "SHARPNESS"})
    void aSchemeOfThePapersStaysOnTheDeviceAndBringsBackUnderAHundredthOfTheMatrix(Restart scheme) {
        Dataset data = Sample.correlated(1, 1000, 3000, 0.5).dense();
        Map<Counter, Long> counts =
                counts(Lasso.defaults().lambdaCount(8).lambdaMinRatio(0.15), data, GPU.restart(scheme));
        assertThat(counts.get(Counter.BYTES_TO_HOST)).isLessThan(8L * 1000 * 3000 / 100);
    }

    @Test
    void sixtyFourTargetsTakeAtMostTwiceTheLaunchesAndWaitsOfOne() {
        double[][] rows = Sample.correlated(1, 60, 40, 0.5).rows();
        Lasso lasso = Lasso.defaults().lambdaCount(16).lambdaMinRatio(0.02);
        IntFunction<Map<Counter, Long>> with = count -> counts(
                lasso,
                Dataset.of(
                        rows,
                        IntStream.range(0, count)
                                .mapToObj(t -> new Random(t).doubles(60).toArray())
                                .toArray(double[][]::new)),
                GPU.force(Route.RESIDENT_PATH));
        Map<Counter, Long> one = with.apply(1);
        Map<Counter, Long> many = with.apply(64);
        assertThat(List.of(Counter.GRAPH_LAUNCHES, Counter.WAITS, Counter.ALLOCATIONS))
                .allMatch(counter -> many.get(counter) <= 2 * one.get(counter));
    }

    @Test
    void furtherRoundsAllocateNothing() {
        Dataset data =
                Sample.correlated(1, 200, 40, 0.8).withTarget(Math::signum).dense();
        Logistic logistic = Logistic.defaults().lambdaMinRatio(0.02);
        Map<Counter, Long> few = counts(
                logistic.lambdaCount(8), data, GPU.force(Route.RESIDENT_PATH).tolerance(1e-2));
        Map<Counter, Long> many = counts(logistic.lambdaCount(100), data, GPU);
        assertThat(many.get(Counter.GRAPH_LAUNCHES)).isGreaterThan(3 * few.get(Counter.GRAPH_LAUNCHES));
        assertThat(many).containsEntry(Counter.ALLOCATIONS, few.get(Counter.ALLOCATIONS));
    }

    @ParameterizedTest
    @CsvSource({"80,false", "89,true"})
    void aCardThatIsSlowInDoublePrecisionUsesSingleGramMatrices(int architecture, boolean single) {
        Setting.ARCH.set(architecture);
        Map<Counter, Long> counts = counts(
                Lasso.defaults().lambdaCount(32).lambdaMinRatio(0.01),
                Sample.correlated(1, 700, 380, 0.3).dense(),
                GPU.force(Route.RESIDENT_PATH, Route.SET_GRAMS).tolerance(1e-9));
        assertThat(counts.get(Counter.SINGLE_MULTIPLY_ADDS) > 0).isEqualTo(single);
    }

    @ParameterizedTest
    @EnumSource(names = {"LASSO", "LOGISTIC"})
    void theJudgeIsSatisfiedOnSparseDataAndOnSeveralGpus(Scenario.Command command) {
        Scenario scenario = ResidentPathTest.scenario(command, 50, 20, 6);
        scenario.folds = Vectors.of(50, i -> i % 2);
        scenario.storage = Scenario.Storage.SPARSE;
        assertThat(ResidentPathTest.leftToTheHost(scenario, GPU, Route.SET_PRODUCTS))
                .isZero();
        Setting.DEVICES.set(2);
        scenario.storage = Scenario.Storage.DENSE;
        assertThat(ResidentPathTest.leftToTheHost(scenario, GPU.device("cuda:0,1"), Route.SINGLE_GRAMS))
                .isZero();
    }

    @Test
    void responsesThatDoNotFitTogetherRunInWaves() {
        Scenario scenario = ResidentPathTest.scenario(Scenario.Command.LASSO, 300, 20, 16);
        scenario.folds = Vectors.of(300, i -> i % 3);
        LongSupplier launches = () -> Simulator.count(() -> assertThat(ResidentPathTest.leftToTheHost(scenario, GPU))
                        .isZero())
                .get(Counter.GRAPH_LAUNCHES);
        long together = launches.getAsLong();
        Setting.MEMORY.set((5 << 20) + 600_000);
        assertThat(launches.getAsLong()).isGreaterThan(3 * together);
    }

    @ParameterizedTest
    @EnumSource
    void anOptionStaysOnTheDeviceAndBringsBackUnderAFiftiethOfTheMatrix(LaneOptionsTest.Option option) {
        Dataset data = Sample.correlated(1, 500, 2400, 0.3).dense();
        Decisions decisions = new Decisions();
        Map<Counter, Long> counts = Simulator.count(() -> LaneOptionsTest.assertAgree(
                option.of(
                                Lasso.defaults(),
                                2400,
                                0.3,
                                GPU.force(Route.RESIDENT_PATH).onRoute(decisions))
                        .fit(data),
                option.of(Lasso.defaults(), 2400, 0.3, Solver.defaults().device("cpu"))
                        .fit(data)));
        assertThat(decisions.leftToTheHost()).isZero();
        assertThat(counts.get(Counter.BYTES_TO_HOST)).isLessThan(8L * 500 * 2400 / 50);
    }
}
