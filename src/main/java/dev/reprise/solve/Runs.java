package dev.reprise.solve;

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

/** Runs the chosen method and scheme on iterates, and certifies what they return. */
public final class Runs {
    /** How closely the power method settles when the step should be the published one. */
    public static final double PUBLISHED_STEP = 2e-4;

    /** The engine aims this far inside the tolerance, so that rounding in the last check cannot undo it. */
    public static final double MARGIN = 0.99;

    /** How far single precision is trusted to go, and for how many rounds. */
    private static final double SINGLE_REACH = 1e-4;

    private static final long SINGLE_ROUNDS = 2000;

    private Runs() {}

    /** For problems whose points carry their own certificates. They are still to be measured at the points that are returned. */
    public static List<Iterate> descend(
            Context context, ProblemSet problemSet, List<Iterate> iterates, long maxRounds) {
        return iterate(
                context,
                problemSet,
                project(context, problemSet, iterates),
                iterate -> new Goal(context.tolerance() * MARGIN, maxRounds - iterate.rounds()));
    }

    /** For problems that are judged by a lower bound: one that the steps prove, or the optimum that the user gave. */
    public static List<Iterate> bounded(Context context, ProblemSet problemSet, List<Iterate> iterates, double aim) {
        Double optimum = context.kind().hasFloor() ? null : context.tuning().optimum();
        List<Iterate> starts = Iterate.each(
                project(context, problemSet, iterates),
                iterate -> optimum == null ? iterate : aimedAt(iterate, optimum));
        List<Iterate> found = certify(context, problemSet.problems(), toBound(context, problemSet, starts, aim));
        return Iterate.each(found, iterate -> {
            if (optimum != null
                    && iterate.objective() - optimum < -Math.max(1e-12, context.tolerance()) * iterate.scale()) {
                context.remarks()
                        .warn("the objective fell to " + iterate.objective() + ", so " + optimum
                                + " is not the optimum");
            }
            return iterate.evidence() == Evidence.NONE || iterate.ending() == Ending.UNBOUNDED
                    ? iterate.withCertificate(Double.POSITIVE_INFINITY)
                    : iterate.certifiedByBound();
        });
    }

    private static Iterate aimedAt(Iterate iterate, double optimum) {
        double scale = Math.max(Math.abs(iterate.objective() - optimum), 1e-9 * Math.abs(optimum) + Double.MIN_NORMAL);
        return iterate.withEvidence(Evidence.KNOWN_OPTIMUM).withBound(optimum).withScale(scale);
    }

    /** The rounds of {@link #bounded} alone, for iterates that are feasible and have their objectives. */
    public static List<Iterate> toBound(Context context, ProblemSet problemSet, List<Iterate> iterates, double aim) {
        return iterate(
                context,
                problemSet,
                iterates,
                iterate -> new Goal(
                        aim * MARGIN,
                        context.maxRounds(iterate.evidence()) - iterate.rounds(),
                        iterate.bound(),
                        iterate.scale()));
    }

    /** Moves each point into the feasible set, and measures it there. */
    private static List<Iterate> project(Context context, ProblemSet problemSet, List<Iterate> iterates) {
        List<Outcome> outcomes = Engine.run(
                context.device(),
                steps -> new Projection(steps, problemSet.problems()),
                iterates.stream()
                        .map(iterate -> new Task(iterate.problem(), iterate.point(), new NoRestart(0), new Goal(0, 0)))
                        .toList(),
                context.watch());
        // A round that a stop has cut short has measured nothing.
        Refusal.require(
                context.watch().stop() != null
                        || outcomes.stream().allMatch(outcome -> Double.isFinite(outcome.objective())),
                "the objective is not finite at the first point");
        return Iterate.each(
                iterates,
                outcomes,
                (iterate, outcome) -> iterate.at(outcome.point()).withObjective(outcome.objective()));
    }

    /** Each iterate's objective must be that of its point, or a bound on it. */
    public static List<Iterate> iterate(
            Context context, ProblemSet problemSet, List<Iterate> iterates, Function<Iterate, Goal> goals) {
        Function<Iterate, Schemes> schemes =
                iterate -> new Schemes(context, problemSet, iterate.problem(), iterate.objective());
        double span = iterates.stream()
                .mapToDouble(iterate -> schemes.apply(iterate).span)
                .max()
                .orElse(1);
        return advance(
                context,
                Methods.recorder(context, problemSet, span),
                iterates,
                iterate -> schemes.apply(iterate).create(),
                goals);
    }

    /** Where the engine takes each iterate: in single precision first, if that was asked for. */
    public static List<Iterate> advance(
            Context context,
            Function<Steps, Method> method,
            List<Iterate> iterates,
            Function<Iterate, List<Scheme>> schemes,
            Function<Iterate, Goal> goals) {
        Function<Steps, Method> inSingle = steps -> {
            steps.allowSingle();
            return method.apply(steps);
        };
        Function<Iterate, Goal> rough = goals.andThen(goal -> new Goal(
                Math.max(SINGLE_REACH, goal.tolerance()),
                Math.min(SINGLE_ROUNDS, goal.maxRounds() / 2),
                goal.bound(),
                goal.scale()));
        List<Iterate> near = Iterate.update(
                iterates,
                iterate -> context.settings().single() && iterate.certificate() > SINGLE_REACH,
                some -> Iterate.each(some, run(context, inSingle, some, schemes, rough), Runs::moved));
        // A known optimum stays what it is, and only double precision proves a bound.
        return Iterate.each(
                near,
                run(context, method, near, schemes, goals),
                (iterate, outcome) -> moved(iterate, outcome)
                        .withBound(iterate.evidence() == Evidence.KNOWN_OPTIMUM ? iterate.bound() : outcome.bound()));
    }

    private static Iterate moved(Iterate iterate, Outcome outcome) {
        return iterate.at(outcome.point()).ended(outcome.ending()).after(outcome.work());
    }

    private static List<Outcome> run(
            Context context,
            Function<Steps, Method> method,
            List<Iterate> iterates,
            Function<Iterate, List<Scheme>> schemes,
            Function<Iterate, Goal> goals) {
        List<List<Scheme>> all = iterates.stream().map(schemes).toList();
        int count = all.stream().mapToInt(List::size).max().orElse(1);
        List<List<Task>> groups =
                Stream.<List<Task>>generate(ArrayList::new).limit(count).toList();
        for (int k = 0; k < iterates.size(); k++) {
            Iterate iterate = iterates.get(k);
            List<Link> links = Link.chain(count);
            Tracer tracer = new Tracer(context, iterate, count);
            for (int group = 0, firstCopy = 0; group < count; group++) {
                Scheme scheme = group < all.get(k).size() ? all.get(k).get(group) : new NoRestart(Double.MIN_NORMAL);
                groups.get(group)
                        .add(new Task(
                                iterate.problem(),
                                iterate.point(),
                                scheme,
                                goals.apply(iterate),
                                tracer.observer(group, firstCopy),
                                count > 1 ? links.get(group) : null));
                firstCopy += scheme.maxCopies();
            }
        }
        return count > 1
                ? Engine.runApart(context.device(), method, groups, context.watch())
                : Engine.run(context.device(), method, groups.get(0), context.watch());
    }

    public static List<Iterate> certify(Context context, Problems problems, List<Iterate> iterates) {
        if (iterates.isEmpty()) {
            return iterates;
        }
        try (Certifier certifier = new Certifier(context.device(), problems, iterates.size(), false)) {
            return Iterate.each(
                    iterates, certifier.judge(Iterate.problems(iterates), Iterate.points(iterates)), Iterate::measured);
        }
    }
}
