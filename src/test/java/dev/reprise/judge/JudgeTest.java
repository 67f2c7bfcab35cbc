package dev.reprise.judge;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.reprise.Sample;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.judge.Judge.Fault;
import dev.reprise.judge.Scenario.Command;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The judge passes right answers, and catches each kind of wrong one. */
class JudgeTest {
    private static final Sample SAMPLE = Sample.correlated(1, 60, 6, 0.5);

    private static Scenario scenario(Command command) {
        Sample sample = command == Command.LOGISTIC ? SAMPLE.withTarget(v -> v > 0 ? 1 : 0) : SAMPLE;
        return new Scenario(command, sample.rows(), sample.y()).with(copy -> copy.lambdas = new double[] {0.02});
    }

    private static List<Fault> faults(Scenario scenario, Result result) {
        return new Judge(scenario, result)
                .findings().stream().map(Judge.Finding::fault).toList();
    }

    private static Result with(Result result, List<Fit> fits, List<CrossValidation> cv, String... warnings) {
        return new Result(
                result.problem(),
                "cpu",
                List.of(),
                result.encoding(),
                result.tolerance(),
                0,
                0,
                fits,
                cv,
                List.of(),
                List.of(warnings));
    }

    /** The first fit with other coefficients, whose objective is stated as so many times the true one. */
    private static Result forged(Scenario scenario, double intercept, double[] beta, double times, Status status) {
        Result result = scenario.solve(Solver.defaults());
        Fit fit = result.fits().get(0);
        Objective objective = new Objective(scenario, fit.lambda(), Double.NaN);
        double value = times * objective.unit * objective.value(objective.point(intercept, beta));
        int[] all = IntStream.range(0, beta.length).toArray();
        return with(
                result,
                List.of(new Fit(
                        "y",
                        fit.lambda(),
                        intercept,
                        beta.length,
                        all,
                        beta,
                        new double[0],
                        value,
                        Double.NaN,
                        fit.certificate(),
                        status,
                        0,
                        0)),
                List.of());
    }

    @ParameterizedTest
    @EnumSource
    void aFitThatCanBeLoweredByALittleMoreThanTheToleranceIsCaught(Command command) {
        Scenario scenario = scenario(command);
        Result right = scenario.solve(Solver.defaults());
        assertThat(faults(scenario, right)).isEmpty();
        double[] beta = right.best().coefficients();
        beta[0] += 8 * Math.sqrt(right.tolerance());
        assertThat(faults(scenario, forged(scenario, right.best().intercept(), beta, 1, Status.CONVERGED)))
                .containsExactly(Fault.CAN_BE_LOWERED);
    }

    @ParameterizedTest
    @EnumSource
    void aColumnThatWasLeftOutIsFound(Command command) {
        Scenario scenario = scenario(command).with(copy -> copy.lower = new double[6]);
        assertThat(faults(scenario, forged(scenario, 0, new double[6], 1, Status.CONVERGED)))
                .containsExactly(Fault.CAN_BE_LOWERED);
    }

    @Test
    void aFallAlongNearlyDependentColumnsIsFound() {
        double[][] times = {{1.6e9, 1.6e9 + 1}, {1.7e9, 1.7e9 + 5}, {1.8e9, 1.8e9 + 5}, {1.9e9, 1.9e9 + 1}};
        Scenario scenario = new Scenario(Command.LSTSQ, times, new double[] {1, 5, 5, 1});
        assertThat(faults(scenario, forged(scenario, 3, new double[2], 1, Status.CONVERGED)))
                .containsExactly(Fault.CAN_BE_LOWERED);
    }

    @ParameterizedTest
    @EnumSource
    void aWrongObjectiveIsCaught(Command command) {
        Scenario scenario = scenario(command);
        Fit right = scenario.solve(Solver.defaults()).best();
        assertThat(faults(
                        scenario,
                        forged(scenario, right.intercept(), right.coefficients(), 1 + 1e-9, Status.CONVERGED)))
                .containsExactly(Fault.WRONG_OBJECTIVE);
    }

    @ParameterizedTest
    @EnumSource
    void aBoundThatIsBrokenByOneBitIsCaught(Command command) {
        Scenario scenario = scenario(command).with(copy -> copy.upper = Scenario.filled(6, 0.1));
        Fit right = scenario.solve(Solver.defaults()).best();
        double[] beta = right.coefficients();
        beta[0] = Math.nextUp(beta[0]);
        assertThat(faults(scenario, forged(scenario, right.intercept(), beta, 1, Status.CONVERGED)))
                .containsExactly(Fault.BROKEN_BOUND);
    }

    @ParameterizedTest
    @EnumSource(names = {"LASSO", "LOGISTIC"})
    void aWrongCrossValidatedMeanIsCaught(Command command) {
        Scenario scenario = scenario(command)
                .with(copy -> copy.folds = Objective.vector(60, i -> i % 3))
                .with(copy -> copy.tolerance = 1e-9);
        Result right = scenario.solve(Solver.defaults());
        assertThat(faults(scenario, right)).isEmpty();
        CrossValidation curve = right.cv().get(0);
        for (double times : new double[] {0.998, 1.002}) {
            CrossValidation wrong = new CrossValidation(
                    "y", curve.lambda(), new double[] {times * curve.mean()[0]}, curve.se(), 0.02, 0.02, true);
            assertThat(faults(scenario, with(right, right.fits(), List.of(wrong))))
                    .containsExactly(Fault.WRONG_HELD_OUT_MEAN);
        }
        CrossValidation unfinished =
                new CrossValidation("y", curve.lambda(), curve.mean(), curve.se(), 0.02, 0.02, false);
        assertThat(faults(scenario, with(right, right.fits(), List.of(unfinished))))
                .containsExactly(Fault.UNSOLVED);
    }

    @ParameterizedTest
    @EnumSource(names = {"STALLED", "ROUND_LIMIT", "UNBOUNDED"})
    void aSolvableProblemThatIsLeftUnsolvedIsCaughtWhateverItsExcuse(Status status) {
        Scenario scenario = scenario(Command.LOGISTIC);
        Result unsolved = forged(scenario, 0, new double[6], 1, status);
        assertThat(faults(
                        scenario,
                        with(
                                unsolved,
                                unsolved.fits(),
                                List.of(),
                                "double precision cannot certify it, since column 1 is at fault")))
                .containsExactly(Fault.UNSOLVED);
    }

    @Test
    void answersThatDifferAreCaught() {
        Scenario scenario = scenario(Command.LASSO);
        Result first = scenario.solve(Solver.defaults());
        Scenario other = scenario.with(copy -> copy.ratio = 0.99);
        assertThat(Variation.differences(scenario, first, other, other.solve(Solver.defaults())))
                .extracting(Judge.Finding::fault)
                .containsExactly(Fault.DIFFERS);
    }

    @Test
    void theJudgeNamesNothingBelowThePublicApi() {
        JavaClasses judge = new ClassFileImporter()
                .importClasses(Judge.class, Objective.class, Descent.class, Basis.class, Scenario.class);
        assertThat(judge.stream()
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .map(each -> each.getTargetClass().getPackageName())
                        .filter(name -> name.startsWith("dev.reprise"))
                        .distinct())
                .containsExactlyInAnyOrder("dev.reprise.judge", "dev.reprise.fit");
    }
}
