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
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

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

    private static List<Round> trace(boolean smooth, Solver given) {
        List<Round> rounds = new ArrayList<>();
        Solver solver = given.plain(true).start(START).onRound(rounds::add);
        if (smooth) {
            LeastSquares.defaults()
                    .solver(solver.tolerance(0))
                    .fit(Dataset.of(diagonal(ROOTS, 1), Vectors.of(SIZE, j -> 1e-30)));
        } else {
            MaxAffine.defaults().solver(solver.tolerance(0)).fit(Dataset.of(diagonal(SLOPES, 2), new double[2 * SIZE]));
        }
        return rounds;
    }

    private static Solver pairing(Algorithm method, Restart restart) {
        return Solver.defaults().method(method).restart(restart).optimum(0).maxRounds(4000);
    }

    private static long roundsTo(double accuracy, List<Round> rounds) {
        return rounds.stream()
                .filter(round -> round.objective() <= accuracy)
                .mapToLong(Round::round)
                .findFirst()
                .orElse(Long.MAX_VALUE);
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
            boolean smooth = method != Algorithm.SUBGRADIENT && method != Algorithm.SMOOTHING;
            List<Long> counts = new ArrayList<>();
            for (double epsilon : new double[] {1e-4, 1e-8, 1e-12}) {
                List<Round> rounds = trace(smooth, pairing(method, restart).epsilon(epsilon));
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
            // Like the logarithm, the last four digits cost about half of the first eight.
            // Any power of 1/ε in these rates would make them 100 times dearer.
            assertThat(counts.get(2) - counts.get(1))
                    .as("%s: %s", method, counts)
                    .isLessThanOrEqualTo(2 * counts.get(1));
        }
    }

    @Test
    void withoutRestartsTheSubgradientMethodIsFarSlower() {
        assertThat(roundsTo(
                        1e-4,
                        trace(
                                false,
                                pairing(Algorithm.SUBGRADIENT, Restart.NONE).epsilon(1e-4))))
                .isGreaterThan(4000);
        assertThat((double) roundsTo(1e-12, trace(false, pairing(Algorithm.SUBGRADIENT, Restart.NONE))))
                .as("Polyak's steps")
                .isLessThan(2 * Math.pow(M / SHARP, 2) * Math.log(M * Math.sqrt(SIZE) / 1e-12));
    }

    @Test
    void doublyExponentialTargetsNeedFewCopies() {
        List<Round> rounds = trace(
                true,
                pairing(Algorithm.FISTA, Restart.DYNAMIC)
                        .doublyExponential(true)
                        .epsilon(1e-10));
        assertThat(roundsTo(1e-10, rounds)).isLessThan(4000);
        assertThat(rounds.stream().flatMap(round -> round.restarted().stream()))
                .isNotEmpty()
                .allMatch(copy -> copy <= Math.ceil(Math.log(1 + Math.log(2e10)) / Math.log(2)));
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
                        .maxRounds(10_000_000)
                        .onRound(round -> rounds.put(Thread.currentThread(), round.round())))
                .fit(Dataset.of(diagonal(SLOPES, 2), new double[2 * SIZE]))
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(rounds).hasSizeGreaterThan(1);
        assertThat((double) Collections.min(rounds.values()))
                .isLessThan(32 + 3 * 33 * stepsPerRung(Algorithm.SUBGRADIENT, 5));
    }

    /** With the floor at −1 the relative error is the objective, and distances grow at most as G times the height. */
    @ParameterizedTest
    @ValueSource(doubles = {0.1, 0.01})
    void lowerBoundMeetsFreundAndLusCounts(double relative) {
        Function<Algorithm, Solver> solver =
                method -> pairing(method, Restart.LOWER_BOUND).floor(-1).epsilon(relative);
        double growth = 1 / SHARP;
        double logarithm = Math.log(1 + 2);
        assertThat(2.0 * roundsTo(relative, trace(false, solver.apply(Algorithm.SUBGRADIENT))))
                .isLessThan(18 * M * M * growth * growth * (2.7 * logarithm + Math.pow((1 + relative) / relative, 2)));
        assertThat(2.0 * roundsTo(relative, trace(false, solver.apply(Algorithm.SMOOTHING))))
                .isLessThan(
                        23 * growth * Math.sqrt(M * M * Math.log(2 * SIZE)) * (1 + 1.42 * logarithm + 2 / relative));
        List<Round> smooth = trace(true, solver.apply(Algorithm.TSENG));
        assertThat((double) roundsTo(relative, smooth))
                .isLessThan(0.5
                        / Math.sqrt(CURVED)
                        * Math.sqrt(L)
                        * (10 * Math.sqrt(smooth.get(0).objective() + 1) + 12 * Math.sqrt(1 / relative)));
    }

    @Test
    void theExtraSmoothingReachesARelativeAccuracyOnLogisticLoss() {
        Dataset data = Sample.correlated(1, 80, 6, 0.3).withTarget(Math::signum).dense();
        Logistic logistic = Logistic.defaults().lambdas(0.001);
        Fit fit = logistic.solver(Solver.defaults()
                        .restart(Restart.LOWER_BOUND)
                        .epsilon(1e-3)
                        .maxRounds(300))
                .fit(data)
                .best();
        assertThat(fit.objective() / logistic.fit(data).best().objective()).isBetween(1 - 1e-5, 1 + 1e-3);
    }

    @ParameterizedTest
    @EnumSource(names = {"FISTA", "UNIVERSAL", "SMOOTHING", "NESTA", "PDHG"})
    void sharpnessGainsAFactorEInEachRunOfKnownLengthAndTheSearchFindsThatToo(Algorithm method) {
        boolean smooth = method == Algorithm.FISTA || method == Algorithm.UNIVERSAL;
        Solver solver = pairing(method, Restart.SHARPNESS).maxRounds(12_000);
        List<Round> known = trace(smooth, solver.alpha(smooth ? CURVED : SHARP).beta(smooth ? 2 : 1));
        List<Round> restarts = known.stream()
                .filter(round -> !round.restarted().isEmpty())
                .limit(20)
                .toList();
        assertThat(restarts).hasSize(20);
        for (int k = 0; k < 20; k++) {
            assertThat(restarts.get(k).objective())
                    .isLessThanOrEqualTo(known.get(0).objective() * Math.exp(-k - 1));
        }
        assertThat(roundsTo(1e-6, trace(smooth, solver.beta(smooth ? 2 : 1)))).isLessThan(12_000);
    }
}
