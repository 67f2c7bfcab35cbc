package dev.reprise.fit;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Outcome;
import java.util.List;

/** One problem's best point so far, across the several runs of the engine that it may take. */
final class Attempt {
    final int problem;
    double[] point;
    double objective = Double.POSITIVE_INFINITY;
    double certificate = Double.POSITIVE_INFINITY;
    Certificate.Kind kind;
    Ending ending = Ending.STALLED;
    long rounds;
    long iterations;

    /** How many checks in a row have shown no real progress. */
    int idleChecks;

    Attempt(int problem, double[] point, Certificate.Kind kind) {
        this.problem = problem;
        this.point = point;
        this.kind = kind;
    }

    static double[][] points(List<Attempt> attempts) {
        return attempts.stream().map(attempt -> attempt.point).toArray(double[][]::new);
    }

    static int[] problems(List<Attempt> attempts) {
        return attempts.stream().mapToInt(attempt -> attempt.problem).toArray();
    }

    /** Takes in a run's ending and counts. */
    void count(Outcome outcome) {
        ending = outcome.ending();
        rounds += outcome.rounds();
        iterations += outcome.iterations();
    }

    void accept(Certifier.Verdict verdict) {
        boolean progress = verdict.certificate() < certificate / 2
                || verdict.objective() < objective - 1e-13 * Math.abs(objective);
        idleChecks = progress ? 0 : idleChecks + 1;
        objective = verdict.objective();
        certificate = verdict.certificate();
    }
}
