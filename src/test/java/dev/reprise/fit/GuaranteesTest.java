package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each scheme against its theorem, on problems whose growth constants are known and whose optimum is 0. */
class GuaranteesTest {
    private static final int SIZE = 8;
    private static final double[] START = Vectors.of(SIZE, j -> 1);

    /** max cⱼ|xⱼ| ≥ μ‖x‖, with c from 1 to 2. */
    private static final double[] SLOPES = Vectors.of(SIZE, j -> 1 + j / (SIZE - 1.0));

    private static final double M = 2;
    private static final double SHARP = 1 / Sample.norm(Vectors.of(SIZE, j -> 1 / SLOPES[j]));

    /** Σ dⱼ²xⱼ²/2 ≥ μ‖x‖², with d from 1 to 0.03. */
    private static final double[] ROOTS = Vectors.of(SIZE, j -> Math.pow(0.03, j / (SIZE - 1.0)));

    private static final double L = 1.02;
    private static final double CURVED = 0.03 * 0.03 / 2;

    private static double[][] diagonal(double[] values, int signs) {
        return IntStream.range(0, signs * SIZE)
                .mapToObj(i -> Vectors.of(SIZE, j -> j == i % SIZE ? (i < SIZE ? 1 : -1) * values[j] : 0))
                .toArray(double[][]::new);
    }

    /** The rounds until the objective is within an accuracy, or until the solver's limit. */
    private static List<Round> trace(boolean smooth, double accuracy, Solver given) {
        List<Round> rounds = new ArrayList<>();
        Solver solver = given.plain(true)
                .tolerance(0)
                .onRound(rounds::add)
                .cancelWhen(
                        () -> !rounds.isEmpty() && rounds.get(rounds.size() - 1).objective() <= accuracy);
        if (smooth) {
            LeastSquares.defaults().solver(solver).fit(Dataset.of(diagonal(ROOTS, 1), Vectors.of(SIZE, j -> 1e-30)));
        } else {
            MaxAffine.defaults().solver(solver).fit(Dataset.of(diagonal(SLOPES, 2), new double[2 * SIZE]));
        }
        return rounds;
    }

    private static boolean smooth(Algorithm method) {
        return method == Algorithm.FISTA || method == Algorithm.TSENG || method == Algorithm.UNIVERSAL;
    }

    private static Solver pairing(Algorithm method, Restart restart) {
        return Solver.defaults()
                .method(method)
                .restart(restart)
                .optimum(0)
                .start(START)
                .maxRounds(1_000_000);
    }

    private static long roundsTo(double accuracy, List<Round> rounds) {
        return rounds.stream()
                .filter(round -> round.objective() <= accuracy)
                .mapToLong(Round::round)
                .findFirst()
                .orElse(Long.MAX_VALUE);
    }

    private static long roundsTo(double accuracy, Algorithm method, Solver solver) {
        return roundsTo(accuracy, trace(smooth(method), accuracy, solver));
    }

    /** The scheme gets there within a count that the same method alone, aimed at the same accuracy, misses. */
    private static void assertOnlyRestartsMeet(
            long count, long rounds, double accuracy, Algorithm method, Solver solver) {
        assertThat(rounds).as("%s with restarts", method).isLessThanOrEqualTo(count);
        assertThat(roundsTo(
                        accuracy,
                        method,
                        solver.restart(Restart.NONE).epsilon(accuracy).maxRounds(count)))
                .as("%s alone", method)
                .isGreaterThan(count);
    }

    /** The steps that one copy needs to gain its target from within five targets of the optimum, or four under Polyak's scheme. */
    private static double stepsPerRung(Algorithm method, double reach) {
        return switch (method) {
            case SUBGRADIENT -> Math.pow(reach * M / SHARP, 2);
            case SMOOTHING -> 3 * reach * Math.sqrt(2 * M * M * Math.log(2 * SIZE)) / SHARP;
            default -> Math.sqrt(2 * reach * L / CURVED);
        };
    }

    @ParameterizedTest
    @EnumSource(names = {"POLYAK", "SYNC", "BROADCAST", "SEQUENTIAL", "DYNAMIC"})
    void roundsStayWithinTheBoundAndGrowLikeTheLogarithm(Restart restart) {
        for (Algorithm method : List.of(
                Algorithm.SUBGRADIENT, Algorithm.SMOOTHING, Algorithm.FISTA, Algorithm.TSENG, Algorithm.UNIVERSAL)) {
            List<Long> counts = new ArrayList<>();
            for (double epsilon : new double[] {1e-6, 1e-12, smooth(method) ? 1e-18 : 1e-14}) {
                List<Round> rounds =
                        trace(smooth(method), epsilon, pairing(method, restart).epsilon(epsilon));
                double rungs = Math.ceil(Math.log(rounds.get(0).objective() / epsilon) / Math.log(2));
                double bound = switch (restart) {
                    case POLYAK -> (rungs + 2) * stepsPerRung(method, 4);
                    case DYNAMIC -> (rungs + 2) * 5 * stepsPerRung(method, 5);
                    default -> rungs + 1 + 3 * (rungs + 2) * stepsPerRung(method, 5);
                };
                counts.add(roundsTo(epsilon, rounds));
                assertThat((double) roundsTo(epsilon, rounds))
                        .as("%s to %s", method, epsilon)
                        .isLessThanOrEqualTo(bound);
                assertThat(rounds.stream()
                                .flatMap(round -> round.restarted().stream())
                                .mapToInt(copy -> copy + 1)
                                .max()
                                .orElseThrow())
                        .as("copies")
                        .isLessThanOrEqualTo((int) rungs + 3);
            }
            // Any power of 1/ε in these rates would make the last digits many times dearer than all before them.
            assertThat(counts.get(2) - counts.get(1))
                    .as("%s: %s", method, counts)
                    .isLessThanOrEqualTo(2 * counts.get(1));
            assertOnlyRestartsMeet(
                    smooth(method) ? 4000 : 1500,
                    counts.get(2),
                    smooth(method) ? 1e-18 : 1e-14,
                    method,
                    pairing(method, restart));
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"SUBGRADIENT", "SMOOTHING", "FISTA"})
    void broadcastBeatsMessagesToTheNeighbourAlone(Algorithm method) {
        assertThat((double) roundsTo(
                        1e-12, method, pairing(method, Restart.BROADCAST).epsilon(1e-12)))
                .isLessThan(0.8
                        * roundsTo(1e-12, method, pairing(method, Restart.SYNC).epsilon(1e-12)));
    }

    @Test
    void theGradientTestAndThePrimalDualMethodsOwnBeatNoRestarts() {
        Solver fista = pairing(Algorithm.FISTA, Restart.GRADIENT);
        assertOnlyRestartsMeet(1000, roundsTo(1e-18, Algorithm.FISTA, fista), 1e-18, Algorithm.FISTA, fista);
        Function<Restart, Double> error = restart -> MaxAffine.defaults()
                .solver(pairing(Algorithm.PDHG, restart).tolerance(0).maxRounds(300))
                .fit(Dataset.of(diagonal(SLOPES, 2), new double[2 * SIZE]))
                .best()
                .objective();
        assertThat(error.apply(Restart.GRADIENT)).isLessThan(1e-12);
        assertThat(error.apply(Restart.NONE)).isGreaterThan(1e-8);
    }

    @Test
    void polyaksStepsConvergeLinearly() {
        assertThat((double) roundsTo(1e-12, Algorithm.SUBGRADIENT, pairing(Algorithm.SUBGRADIENT, Restart.NONE)))
                .isLessThan(2 * Math.pow(M / SHARP, 2) * Math.log(M * Math.sqrt(SIZE) / 1e-12));
    }

    @Test
    void doublyExponentialTargetsNeedFewCopies() {
        Solver solver = pairing(Algorithm.FISTA, Restart.DYNAMIC).epsilon(1e-18);
        List<Round> rounds = trace(true, 1e-18, solver.doublyExponential(true));
        assertOnlyRestartsMeet(1000, roundsTo(1e-18, rounds), 1e-18, Algorithm.FISTA, solver);
        assertThat(rounds.stream().flatMap(round -> round.restarted().stream()))
                .isNotEmpty()
                .allMatch(copy -> copy <= Math.ceil(Math.log(1 + Math.log(2e18)) / Math.log(1.25)));
    }

    /** The theorem counts time, in which every group takes its steps; so the slowest group's rounds are what it bounds. */
    @Test
    void asyncGroupsRunOnTheirOwnThreadsAndMeetTheBound() {
        Map<Thread, Long> rounds = new HashMap<>();
        Fit fit = MaxAffine.defaults()
                .solver(pairing(Algorithm.SUBGRADIENT, Restart.ASYNC)
                        .plain(true)
                        .start(START)
                        .epsilon(1e-9)
                        .tolerance(1e-9)
                        .maxRounds(2_000_000)
                        .onRound(round -> rounds.put(Thread.currentThread(), round.round())))
                .fit(Dataset.of(diagonal(SLOPES, 2), new double[2 * SIZE]))
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(rounds).hasSizeGreaterThan(1);
        assertThat((double) Collections.min(rounds.values()))
                .isLessThan(32 + 3 * 33 * stepsPerRung(Algorithm.SUBGRADIENT, 5));
        assertOnlyRestartsMeet(
                20_000,
                Collections.min(rounds.values()),
                1e-8,
                Algorithm.SUBGRADIENT,
                pairing(Algorithm.SUBGRADIENT, Restart.ASYNC));
    }

    /** With the floor at −1 the relative error is the objective, and distances grow at most as G times the height. */
    @ParameterizedTest
    @CsvSource({"SUBGRADIENT,600", "SMOOTHING,1000", "TSENG,2000"})
    void lowerBoundMeetsFreundAndLusCountsFromAFarStart(Algorithm method, long count) {
        double relative = 0.01;
        Solver solver =
                pairing(method, Restart.LOWER_BOUND).floor(-1).epsilon(relative).start(Vectors.of(SIZE, j -> 1e6));
        List<Round> trace = trace(smooth(method), relative, solver);
        double growth = 1 / SHARP;
        double height = trace.get(0).objective() + 1;
        // Where two copies run, the theorems count the steps of both.
        double bound = switch (method) {
            case SUBGRADIENT ->
                9 * M * M * growth * growth * (2.7 * Math.log(height) + Math.pow((1 + relative) / relative, 2));
            case SMOOTHING ->
                11.5 * growth * Math.sqrt(M * M * Math.log(2 * SIZE)) * (1 + 1.42 * Math.log(height) + 2 / relative);
            default -> 0.5 * Math.sqrt(L / CURVED) * (10 * Math.sqrt(height) + 12 * Math.sqrt(1 / relative));
        };
        assertThat((double) roundsTo(relative, trace)).isLessThan(bound);
        // The coarse smoothing has this problem's own optimum, so there the counts alone would not show the restarts.
        assertThat(trace).filteredOn(round -> !round.restarted().isEmpty()).hasSizeGreaterThan(10);
        assertOnlyRestartsMeet(count, roundsTo(relative, trace), relative, method, solver);
    }

    @Test
    void theExtraSmoothingReachesARelativeAccuracyOnLogisticLossFromAFarStart() {
        Dataset data = Sample.correlated(1, 80, 6, 0.3).withTarget(Math::signum).dense();
        Logistic logistic = Logistic.defaults().lambdas(0.001);
        Solver far = Solver.defaults()
                .plain(true)
                .method(Algorithm.SMOOTHING)
                .start(Vectors.of(6, j -> 1e6))
                .epsilon(1e-3)
                .maxRounds(600);
        ToDoubleFunction<Restart> ratio = restart ->
                logistic.solver(far.restart(restart)).fit(data).best().objective()
                        / logistic.fit(data).best().objective();
        assertThat(ratio.applyAsDouble(Restart.LOWER_BOUND)).isBetween(1 - 1e-5, 1 + 1e-3);
        assertThat(ratio.applyAsDouble(Restart.NONE)).isGreaterThan(2);
    }

    @ParameterizedTest
    @CsvSource({"FISTA,1e-26,12000", "UNIVERSAL,1e-26,22000", "SMOOTHING,1e-12,600", "NESTA,1e-12,600", "PDHG,1e-12,600"
    })
    void sharpnessGainsAFactorEInEachRunOfKnownLengthAndTheSearchFindsThatToo(
            Algorithm method, double accuracy, long count) {
        boolean smooth = smooth(method);
        Solver solver = pairing(method, Restart.SHARPNESS).maxRounds(30_000);
        List<Round> known = trace(
                smooth,
                -1,
                solver.maxRounds(12_000).alpha(smooth ? CURVED : SHARP).beta(smooth ? 2 : 1));
        List<Round> restarts = known.stream()
                .filter(round -> !round.restarted().isEmpty())
                .limit(20)
                .toList();
        assertThat(restarts).hasSize(20);
        for (int k = 0; k < 20; k++) {
            assertThat(restarts.get(k).objective())
                    .isLessThanOrEqualTo(known.get(0).objective() * Math.exp(-k - 1));
        }
        assertOnlyRestartsMeet(
                count, roundsTo(accuracy, method, solver.beta(smooth ? 2 : 1)), accuracy, method, solver);
    }
}
