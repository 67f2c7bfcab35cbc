package dev.reprise.solve;

import dev.reprise.device.Steps;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Engine;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Link;
import dev.reprise.engine.Outcome;
import dev.reprise.engine.Task;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.method.Method;
import dev.reprise.method.Projection;
import dev.reprise.problem.Problems;
import dev.reprise.restart.NoRestart;
import dev.reprise.restart.Scheme;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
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

    /** For problems whose points carry their own certificates. */
    public static void certified(Context context, ProblemSet problemSet, List<Iterate> iterates, long maxRounds) {
        project(context, problemSet, iterates);
        iterate(
                context,
                problemSet,
                iterates,
                iterate -> new Goal(context.tolerance() * MARGIN, maxRounds - iterate.rounds));
        certify(context, problemSet.problems(), iterates);
    }

    /** For problems that are judged by a lower bound: one that the steps prove, or the optimum that the user gave. */
    public static void bounded(Context context, ProblemSet problemSet, List<Iterate> iterates, double aim) {
        project(context, problemSet, iterates);
        boundedFromFeasible(context, problemSet, iterates, aim);
    }

    /** The same for iterates that are feasible and have their objectives. */
    public static void boundedFromFeasible(Context context, ProblemSet problemSet, List<Iterate> iterates, double aim) {
        Double optimum = context.kind().hasFloor() ? null : context.tuning().optimum();
        for (Iterate iterate : iterates) {
            if (optimum != null) {
                iterate.kind = Evidence.KNOWN_OPTIMUM;
                iterate.bound = optimum;
                iterate.scale =
                        Math.max(Math.abs(iterate.objective - optimum), 1e-9 * Math.abs(optimum) + Double.MIN_NORMAL);
            }
        }
        iterate(
                context,
                problemSet,
                iterates,
                iterate -> new Goal(
                        aim * MARGIN, context.maxRounds(iterate.kind) - iterate.rounds, iterate.bound, iterate.scale));
        certify(context, problemSet.problems(), iterates);
        for (Iterate iterate : iterates) {
            double gap = new Goal(0, 0, 0, iterate.scale).gap(iterate.objective, iterate.bound);
            iterate.certificate = iterate.kind == Evidence.NONE || iterate.ending == Ending.UNBOUNDED
                    ? Double.POSITIVE_INFINITY
                    : Math.max(Math.abs(gap), iterate.violation);
            if (optimum != null && gap < -Math.max(1e-12, context.tolerance())) {
                context.remarks()
                        .warn("the objective fell to " + iterate.objective + ", so " + optimum + " is not the optimum");
            }
        }
    }

    /** Moves each point into the feasible set, and measures it there. */
    private static void project(Context context, ProblemSet problemSet, List<Iterate> iterates) {
        List<Outcome> outcomes = Engine.run(
                context.device(),
                steps -> new Projection(steps, problemSet.problems()),
                iterates.stream()
                        .map(iterate -> new Task(iterate.problem, iterate.point, new NoRestart(0), new Goal(0, 0)))
                        .toList(),
                context.watch());
        for (int k = 0; k < iterates.size(); k++) {
            Refusal.require(
                    Double.isFinite(outcomes.get(k).objective()), "the objective is not finite at the first point");
            iterates.get(k).point = outcomes.get(k).point();
            iterates.get(k).objective = outcomes.get(k).objective();
        }
    }

    /** Each iterate's objective must be that of its point, or a bound on it. */
    public static void iterate(
            Context context, ProblemSet problemSet, List<Iterate> iterates, Function<Iterate, Goal> goals) {
        Function<Iterate, Schemes> schemes =
                iterate -> new Schemes(context, problemSet, iterate.problem, iterate.objective);
        double span = iterates.stream()
                .mapToDouble(iterate -> schemes.apply(iterate).span)
                .max()
                .orElse(1);
        advance(
                context,
                Methods.recorder(context, problemSet, span),
                iterates,
                iterate -> schemes.apply(iterate).create(),
                goals);
    }

    /** Moves each iterate to where the engine takes it: in single precision first, if that was asked for. */
    public static void advance(
            Context context,
            Function<Steps, Method> method,
            List<Iterate> iterates,
            Function<Iterate, List<Scheme>> schemes,
            Function<Iterate, Goal> goals) {
        List<Iterate> rough = iterates.stream()
                .filter(iterate -> context.settings().single() && iterate.certificate > SINGLE_REACH)
                .toList();
        run(
                context,
                steps -> {
                    steps.allowSingle();
                    return method.apply(steps);
                },
                rough,
                schemes,
                iterate -> {
                    Goal goal = goals.apply(iterate);
                    return new Goal(
                            Math.max(SINGLE_REACH, goal.tolerance()),
                            Math.min(SINGLE_ROUNDS, goal.maxRounds() / 2),
                            goal.bound(),
                            goal.scale());
                });
        List<Outcome> outcomes = run(context, method, iterates, schemes, goals);
        for (int k = 0; k < iterates.size(); k++) {
            // A known optimum stays what it is, and only double precision proves a bound.
            iterates.get(k).bound = iterates.get(k).kind == Evidence.KNOWN_OPTIMUM
                    ? iterates.get(k).bound
                    : outcomes.get(k).bound();
        }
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
                                iterate.problem,
                                iterate.point,
                                scheme,
                                goals.apply(iterate),
                                tracer.observer(group, firstCopy),
                                count > 1 ? links.get(group) : null));
                firstCopy += scheme.maxCopies();
            }
        }
        List<Outcome> outcomes = count > 1
                ? Engine.runApart(context.device(), method, groups, context.watch())
                : Engine.run(context.device(), method, groups.get(0), context.watch());
        for (int k = 0; k < iterates.size(); k++) {
            Iterate iterate = iterates.get(k);
            iterate.point = outcomes.get(k).point();
            iterate.ending = outcomes.get(k).ending();
            iterate.rounds += outcomes.get(k).rounds();
            iterate.iterations += outcomes.get(k).iterations();
        }
        return outcomes;
    }

    /**
     * Measures a regression's iterates. Where a pass for each would take long, neighbours that have one response and one point share
     * the first's. No objective is below 0, so that is then their bound.
     */
    public static void certifyAlike(Context context, RegressionProblems problems, Shape data, List<Iterate> iterates) {
        boolean apart = context.pathRoutes().checksEach(data, iterates.size());
        IntPredicate leads = k -> apart
                || k == 0
                || problems.responseOf()[iterates.get(k).problem] != problems.responseOf()[iterates.get(k - 1).problem]
                || !Arrays.equals(iterates.get(k).point, iterates.get(k - 1).point);
        certify(
                context,
                problems,
                IntStream.range(0, iterates.size())
                        .filter(leads)
                        .mapToObj(iterates::get)
                        .toList());
        IntStream.range(0, iterates.size()).filter(leads.negate()).forEach(k -> {
            Iterate iterate = iterates.get(k);
            Iterate before = iterates.get(k - 1);
            Response response = problems.response(iterate.problem);
            iterate.takeFrom(before);
            iterate.objective += (problems.lambdas()[iterate.problem] - problems.lambdas()[before.problem])
                    * problems.coordinates().penalty().value(response.fold(), iterate.point);
            iterate.certificate = iterate.objective == 0 ? 0 : iterate.objective / response.nullObjective();
            iterate.gapThroughFactor = true;
        });
    }

    public static void certify(Context context, Problems problems, List<Iterate> iterates) {
        certify(context, problems, iterates, false);
    }

    public static List<Certifier.Verdict> certify(
            Context context, Problems problems, List<Iterate> iterates, boolean gradients) {
        if (iterates.isEmpty()) {
            return List.of();
        }
        try (Certifier certifier = new Certifier(context.device(), problems, iterates.size(), gradients)) {
            List<Certifier.Verdict> verdicts = certifier.judge(Iterate.problems(iterates), Iterate.points(iterates));
            for (int k = 0; k < iterates.size(); k++) {
                iterates.get(k).accept(verdicts.get(k));
            }
            return verdicts;
        }
    }
}
