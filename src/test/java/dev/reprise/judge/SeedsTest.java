package dev.reprise.judge;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Simulator;
import dev.reprise.fit.Precision;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.judge.Judge.Fault;
import dev.reprise.judge.Judge.Finding;
import dev.reprise.solve.Route;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The generator's problems before the judge. {@code -Dseeds=N} and {@code -DfirstSeed=K} choose them. */
class SeedsTest {
    private static final Solver CPU = Solver.defaults().device("cpu").threads(1);

    record Verdict(long seed, String scenario, List<Finding> findings, boolean beyondPrecision) {
        boolean wrong() {
            return findings.stream().anyMatch(finding -> finding.fault() != Fault.UNSOLVED);
        }

        @Override
        public String toString() {
            return "seed " + seed + ": " + scenario + "\n    " + findings.size() + " findings, first "
                    + findings.stream().limit(1).toList();
        }
    }

    /** Judges a seed's problem, and then the same problem stated another way, on another solver if one is given. */
    static Verdict judge(long seed, Solver own, Solver other) {
        Scenario scenario = Generator.draw(seed);
        Result first = scenario.solve(own);
        Variation variation = Variation.values()[(int) (seed / 3 % Variation.values().length)];
        Scenario restated = variation.of(scenario, first);
        Result second = restated.solve(other);
        Judge judge = new Judge(scenario, first);
        List<Finding> findings = new ArrayList<>(judge.findings());
        new Judge(restated, second)
                .findings()
                .forEach(each -> findings.add(new Finding(each.fault(), "restated, " + each.detail())));
        findings.addAll(Variation.differences(scenario, first, restated, second));
        return new Verdict(seed, scenario + ", " + variation, findings, judge.beyondPrecision());
    }

    /** Of every five seeds, two are a regression or least squares, two are other models, and one is a paper's problem. */
    static Verdict judgeAnyKind(long seed, Budget budget) {
        Solver solver = CPU.cancelWhen(budget);

        if (seed % 5 == 2 || seed % 5 == 3) {
            ModelScenario model = seed % 5 == 2 ? HardModels.draw(seed / 5) : new ModelScenario(seed / 5);
            return new Verdict(seed, model.toString(), model.judge(solver), false);
        }
        if (seed % 5 == 4) {
            RecoveryScenario recovery = new RecoveryScenario(seed / 5);
            return new Verdict(seed, recovery.toString(), recovery.judge(solver), false);
        }
        return judge(seed, solver, solver);
    }

    @Test
    void aSeedThatOverspendsIsUnsolved() {
        assertThat(judgeAnyKind(2, new Budget(Budget.QUESTIONS)).findings()).isEmpty();
        assertThat(judgeAnyKind(2, new Budget(20)).findings())
                .extracting(Finding::fault)
                .contains(Fault.UNSOLVED);
    }

    private static long count(List<Verdict> verdicts, Predicate<Verdict> test) {
        return verdicts.stream().filter(test).count();
    }

    @Test
    void noSeedIsWrongOrUnsolved() {
        long first = Long.getLong("firstSeed", 0);
        List<Verdict> verdicts = LongStream.range(first, first + Long.getLong("seeds", 300))
                .parallel()
                .mapToObj(seed -> judgeAnyKind(seed, new Budget(Budget.QUESTIONS)))
                .toList();
        System.out.printf(
                "%d seeds: %d wrong, %d unsolved, %d rightly said to be beyond double precision%n",
                verdicts.size(),
                count(verdicts, Verdict::wrong),
                count(verdicts, each -> !each.wrong() && !each.findings().isEmpty()),
                count(verdicts, Verdict::beyondPrecision));
        assertThat(verdicts).filteredOn(each -> !each.findings().isEmpty()).isEmpty();
    }

    /** The seeds take turns at looking ahead, and at passes over all the columns. */
    @Test
    void aMatrixThatIsReadInTilesGivesTheSameAnswers() {
        long first = Long.getLong("firstSeed", 0);
        assertThat(LongStream.range(first, first + Long.getLong("streamedSeeds", 60))
                        .parallel()
                        .mapToObj(seed -> {
                            Solver streamed = CPU.force(
                                            Route.STREAMED, seed % 3 == 0 ? Route.EVERY_PASS : Route.LOOK_AHEAD)
                                    .cancelWhen(new Budget(10 * Budget.QUESTIONS));
                            if (seed % 2 == 0) {
                                return judge(seed, CPU, streamed);
                            }
                            ModelScenario model = new ModelScenario(seed);
                            return new Verdict(seed, model.toString(), model.judge(streamed), false);
                        }))
                .filteredOn(each -> !each.findings().isEmpty())
                .isEmpty();
    }

    /** The seeds take turns at being held to the lanes: in double precision, in single, and with too little memory for one wave. */
    @Test
    @Tag("simulated")
    @ExtendWith(Simulator.class)
    void theSimulatedGpuGivesTheSameAnswers() {
        Solver lanes = CPU.device("cuda").force(Route.RESIDENT_PATH, Route.DEVICE_MOMENTS);
        List<Solver> solvers = List.of(CPU.device("cuda"), lanes, lanes.precision(Precision.SINGLE), lanes);
        assertThat(LongStream.iterate(0, seed -> seed + 1)
                        .filter(seed -> Generator.draw(seed).columns() < 300)
                        .limit(Long.getLong("simulatedSeeds", 12))
                        .mapToObj(seed -> {
                            Scenario scenario = Generator.draw(seed);
                            long tight = (5 << 20)
                                    + 60_000
                                    + 60L * (scenario.rows.length + 3 * scenario.columns()) * (scenario.columns() + 8);
                            Simulator.Setting.MEMORY.set(seed % 4 == 3 ? tight : 40L << 30);
                            return judge(seed, CPU, solvers.get((int) (seed % 4)));
                        }))
                .allSatisfy(verdict ->
                        assertThat(verdict.findings()).as("%s", verdict).isEmpty());
    }

    @Test
    @Tag("simulated")
    @ExtendWith(Simulator.class)
    void otherModelsAndThePapersProblemsPassOnTheSimulatedGpu() {
        Solver gpu = CPU.device("cuda");
        for (long seed = 0; seed < Long.getLong("simulatedSeeds", 6); seed++) {
            ModelScenario model = new ModelScenario(seed);
            assertThat(model.judge(gpu.force(Route.RESIDENT_PATH)))
                    .as("%s", model)
                    .isEmpty();
            RecoveryScenario recovery = new RecoveryScenario(seed);
            assertThat(recovery.judge(gpu)).as("%s", recovery).isEmpty();
        }
    }

    /** The weights span many decades, so a rough Hessian is flat where the loss is not; and one group is wider than the data is long. */
    @Test
    void aWideGroupOfTwoClassesReachesATightTolerance() {
        ModelScenario model = HardModels.draw(103_962 / 5);
        model.base.folds = null;
        model.base.pathLength = 30;
        model.base.pathDepth = 0.25;
        model.judgedEvery = 10;
        assertThat(model.judge(CPU.cancelWhen(new Budget(Budget.QUESTIONS / 20))))
                .isEmpty();
    }

    /** Each once crashed, stalled, or was wrongly called converged. */
    @ParameterizedTest
    @ValueSource(
            longs = {
                613, 1303, 1378, 1979, 2173, 2236, 3073, 3568, 3757, 4242, 5293, 5683, 8428, 8503, 10363, 13504, 20952,
                22515, 23810, 30822, 40513, 103092, 104897
            })
    void hardSeedsPass(long seed) {
        assertThat(judgeAnyKind(seed, new Budget(Budget.QUESTIONS)).findings()).isEmpty();
    }
}
