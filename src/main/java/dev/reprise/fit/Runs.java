package dev.reprise.fit;

import dev.reprise.device.Steps;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Engine;
import dev.reprise.engine.Outcome;
import dev.reprise.engine.Task;
import dev.reprise.method.Method;
import dev.reprise.problem.Problems;
import java.util.List;
import java.util.function.Function;

/** Runs a method on whole problems, as published, and certifies what it returns. */
final class Runs {
    /** How closely the power method settles when the step should be the published one. */
    static final double PUBLISHED_STEP = 2e-4;

    /** The engine aims this far inside the tolerance, so that rounding in the last check cannot undo it. */
    static final double MARGIN = 0.99;

    private Runs() {}

    static void certified(
            Session session,
            Problems problems,
            Function<Steps, Method> method,
            List<Attempt> attempts,
            long maxRounds) {
        certify(session, problems, attempts);
        List<Task> tasks = attempts.stream()
                .map(attempt -> new Task(
                        attempt.problem,
                        attempt.point,
                        Schemes.create(session.solver, session.tolerance, attempt.objective),
                        session.tolerance * MARGIN,
                        maxRounds - attempt.rounds))
                .toList();
        advance(session, method, tasks, attempts);
        certify(session, problems, attempts);
    }

    /** Moves each attempt to the outcome of its task. */
    static void advance(Session session, Function<Steps, Method> method, List<Task> tasks, List<Attempt> attempts) {
        List<Outcome> outcomes = Engine.run(session.device(), method, tasks, session.watch);
        for (int k = 0; k < attempts.size(); k++) {
            attempts.get(k).point = outcomes.get(k).point();
            attempts.get(k).count(outcomes.get(k));
        }
    }

    static void certify(Session session, Problems problems, List<Attempt> attempts) {
        try (Certifier certifier = new Certifier(session.device(), problems, attempts.size())) {
            List<Certifier.Verdict> verdicts =
                    certifier.judge(Attempt.problems(attempts), Attempt.points(attempts), false);
            for (int k = 0; k < attempts.size(); k++) {
                attempts.get(k).accept(verdicts.get(k));
            }
        }
    }
}
