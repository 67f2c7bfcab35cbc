package dev.reprise.fit;

import dev.reprise.device.Steps;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Engine;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Link;
import dev.reprise.engine.Outcome;
import dev.reprise.engine.Task;
import dev.reprise.method.Method;
import dev.reprise.method.Projection;
import dev.reprise.problem.Problems;
import dev.reprise.restart.NoRestart;
import dev.reprise.restart.Scheme;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Runs the chosen method and scheme on attempts, and certifies what they return. */
final class Runs {
    /** How closely the power method settles when the step should be the published one. */
    static final double PUBLISHED_STEP = 2e-4;

    /** The engine aims this far inside the tolerance, so that rounding in the last check cannot undo it. */
    static final double MARGIN = 0.99;

    /** How far single precision is trusted to go, and for how many rounds. */
    private static final double SINGLE_REACH = 1e-4;

    private static final long SINGLE_ROUNDS = 2000;

    private Runs() {}

    /** For problems whose points carry their own certificates. */
    static void certified(Session session, Subject subject, List<Attempt> attempts, long maxRounds) {
        project(session, subject, attempts);
        iterate(
                session,
                subject,
                attempts,
                attempt -> new Goal(session.tolerance * MARGIN, maxRounds - attempt.rounds));
        certify(session, subject.problems(), attempts);
    }

    /** For problems that are judged by a lower bound: one that the steps prove, or the optimum that the user gave. */
    static void bounded(Session session, Subject subject, List<Attempt> attempts, double aim) {
        project(session, subject, attempts);
        Double optimum = session.family.hasFloor() ? null : session.solver.optimum;
        for (Attempt attempt : attempts) {
            if (optimum != null) {
                attempt.kind = Certificate.Kind.KNOWN_OPTIMUM;
                attempt.bound = optimum;
                attempt.scale =
                        Math.max(Math.abs(attempt.objective - optimum), 1e-9 * Math.abs(optimum) + Double.MIN_NORMAL);
            }
        }
        iterate(
                session,
                subject,
                attempts,
                attempt -> new Goal(
                        aim * MARGIN, session.maxRounds(attempt.kind) - attempt.rounds, attempt.bound, attempt.scale));
        certify(session, subject.problems(), attempts);
        for (Attempt attempt : attempts) {
            double gap = new Goal(0, 0, 0, attempt.scale).gap(attempt.objective, attempt.bound);
            attempt.certificate = attempt.kind == Certificate.Kind.NONE || attempt.ending == Ending.UNBOUNDED
                    ? Double.POSITIVE_INFINITY
                    : Math.max(Math.abs(gap), attempt.violation);
            if (optimum != null && gap < -Math.max(1e-12, session.tolerance)) {
                session.warnings.add(
                        "the objective fell to " + attempt.objective + ", so " + optimum + " is not the optimum");
            }
        }
    }

    /** Moves each point into the feasible set, and measures it there. */
    private static void project(Session session, Subject subject, List<Attempt> attempts) {
        List<Outcome> outcomes = Engine.run(
                session.device(),
                steps -> new Projection(steps, subject.problems()),
                attempts.stream()
                        .map(attempt -> new Task(attempt.problem, attempt.point, new NoRestart(0), new Goal(0, 0)))
                        .toList(),
                session.watch);
        for (int k = 0; k < attempts.size(); k++) {
            BadInputException.require(
                    Double.isFinite(outcomes.get(k).objective()), "the objective is not finite at the first point");
            attempts.get(k).point = outcomes.get(k).point();
            attempts.get(k).objective = outcomes.get(k).objective();
        }
    }

    /** Each attempt's objective must be that of its point, or a bound on it. */
    static void iterate(Session session, Subject subject, List<Attempt> attempts, Function<Attempt, Goal> goals) {
        Function<Attempt, Schemes> schemes =
                attempt -> new Schemes(session, subject, attempt.problem, attempt.objective);
        double span = attempts.stream()
                .mapToDouble(attempt -> schemes.apply(attempt).span)
                .max()
                .orElse(1);
        advance(
                session,
                Methods.recorder(session, subject, span),
                attempts,
                attempt -> schemes.apply(attempt).create(),
                goals);
    }

    /** Moves each attempt to where the engine takes it: in single precision first, if that was asked for. */
    static void advance(
            Session session,
            Function<Steps, Method> method,
            List<Attempt> attempts,
            Function<Attempt, List<Scheme>> schemes,
            Function<Attempt, Goal> goals) {
        List<Attempt> rough = attempts.stream()
                .filter(attempt -> session.solver.precision == Precision.SINGLE && attempt.certificate > SINGLE_REACH)
                .toList();
        run(
                session,
                steps -> {
                    steps.allowSingle();
                    return method.apply(steps);
                },
                rough,
                schemes,
                attempt -> {
                    Goal goal = goals.apply(attempt);
                    return new Goal(
                            Math.max(SINGLE_REACH, goal.tolerance()),
                            Math.min(SINGLE_ROUNDS, goal.maxRounds() / 2),
                            goal.bound(),
                            goal.scale());
                });
        List<Outcome> outcomes = run(session, method, attempts, schemes, goals);
        for (int k = 0; k < attempts.size(); k++) {
            // A known optimum stays what it is, and only double precision proves a bound.
            attempts.get(k).bound = attempts.get(k).kind == Certificate.Kind.KNOWN_OPTIMUM
                    ? attempts.get(k).bound
                    : outcomes.get(k).bound();
        }
    }

    private static List<Outcome> run(
            Session session,
            Function<Steps, Method> method,
            List<Attempt> attempts,
            Function<Attempt, List<Scheme>> schemes,
            Function<Attempt, Goal> goals) {
        List<List<Scheme>> all = attempts.stream().map(schemes).toList();
        int count = all.stream().mapToInt(List::size).max().orElse(1);
        List<List<Task>> groups =
                Stream.<List<Task>>generate(ArrayList::new).limit(count).toList();
        for (int k = 0; k < attempts.size(); k++) {
            Attempt attempt = attempts.get(k);
            List<Link> links = Link.chain(count);
            Tracer tracer = new Tracer(session, attempt, count);
            for (int group = 0, firstCopy = 0; group < count; group++) {
                Scheme scheme = group < all.get(k).size() ? all.get(k).get(group) : new NoRestart(Double.MIN_NORMAL);
                groups.get(group)
                        .add(new Task(
                                attempt.problem,
                                attempt.point,
                                scheme,
                                goals.apply(attempt),
                                tracer.observer(group, firstCopy),
                                count > 1 ? links.get(group) : null));
                firstCopy += scheme.maxCopies();
            }
        }
        List<Outcome> outcomes = count > 1
                ? Engine.runApart(session.device(), method, groups, session.watch)
                : Engine.run(session.device(), method, groups.get(0), session.watch);
        for (int k = 0; k < attempts.size(); k++) {
            Attempt attempt = attempts.get(k);
            attempt.point = outcomes.get(k).point();
            attempt.ending = outcomes.get(k).ending();
            attempt.rounds += outcomes.get(k).rounds();
            attempt.iterations += outcomes.get(k).iterations();
        }
        return outcomes;
    }

    static void certify(Session session, Problems problems, List<Attempt> attempts) {
        certify(session, problems, attempts, false);
    }

    static List<Certifier.Verdict> certify(
            Session session, Problems problems, List<Attempt> attempts, boolean gradients) {
        if (attempts.isEmpty()) {
            return List.of();
        }
        try (Certifier certifier = new Certifier(session.device(), problems, attempts.size(), gradients)) {
            List<Certifier.Verdict> verdicts = certifier.judge(Attempt.problems(attempts), Attempt.points(attempts));
            for (int k = 0; k < attempts.size(); k++) {
                attempts.get(k).accept(verdicts.get(k));
            }
            return verdicts;
        }
    }
}
