package dev.reprise.solve;

import dev.reprise.device.Steps;
import dev.reprise.method.Acg;
import dev.reprise.method.Bundle;
import dev.reprise.method.Fista;
import dev.reprise.method.HalpernPrimalDual;
import dev.reprise.method.HalpernSplitting;
import dev.reprise.method.Method;
import dev.reprise.method.Nesta;
import dev.reprise.method.PrimalDual;
import dev.reprise.method.Smoothing;
import dev.reprise.method.Subgradient;
import dev.reprise.method.Tseng;
import dev.reprise.method.Universal;
import dev.reprise.problem.Composite;
import dev.reprise.problem.Problems;
import dev.reprise.problem.Smoothable;
import dev.reprise.problem.Splittable;
import java.util.function.DoubleBinaryOperator;
import java.util.function.Function;

/** Names each method: how it is built, and what its guarantee costs. */
public final class Methods {
    /** Restart ACG's proximal step, times L. */
    private static final double ACG_STEP = 100;

    private static final double BUNDLE_STEP = 10;

    private Methods() {}

    /** {@code span} bounds how far any of the objectives can fall. */
    public static Function<Steps, Method> recorder(Context context, ProblemSet problemSet, double span) {
        Settings settings = context.settings();
        Tuning tuning = context.tuning();
        Problems problems = problemSet.problems();
        double lipschitz = problemSet.lipschitz();
        SchemeName restart = context.pairing().restart();
        Double given = tuning.proximalStep();
        int stepsPerRound = settings.plain() || restart != SchemeName.GRADIENT || settings.maxRounds() != null
                ? 1
                : context.device().stepsPerLaunch(problemSet.values());
        return steps -> switch (context.pairing().method()) {
            case FISTA, LSMR -> new Fista(steps, problems, lipschitz, stepsPerRound);
            case TSENG -> new Tseng(steps, problems, lipschitz);
            case UNIVERSAL -> new Universal(steps, problems, lipschitz);
            case SUBGRADIENT ->
                new Subgradient(
                        steps,
                        problems,
                        restart == SchemeName.NONE && tuning.epsilon() == null ? tuning.optimum() : null);
            case SMOOTHING -> new Smoothing(steps, (Smoothable) problems, lipschitz);
            case NESTA -> new Nesta(steps, (Smoothable) problems, lipschitz);
            case PDHG ->
                settings.plain()
                        ? new PrimalDual(steps, (Composite) problems, lipschitz)
                        : problems instanceof Splittable splittable && !settings.keepsUnknowns()
                                ? new HalpernSplitting(steps, splittable, lipschitz)
                                : new HalpernPrimalDual(steps, (Composite) problems, lipschitz);
            case ACG ->
                new Acg(
                        steps,
                        problems,
                        lipschitz,
                        restart != SchemeName.HPE
                                ? Double.POSITIVE_INFINITY
                                : given != null ? given : ACG_STEP / lipschitz);
            case BUNDLE ->
                new Bundle(
                        steps,
                        problems,
                        accuracy -> given != null
                                ? given
                                : problemSet.slope() == 0
                                        ? BUNDLE_STEP / lipschitz
                                        : Math.sqrt(span * accuracy) / (problemSet.slope() * problemSet.slope()));
        };
    }

    /** The steps that take a point within a distance δ of an optimum to an accuracy ε. */
    static DoubleBinaryOperator cost(MethodName method, ProblemSet problemSet, int problem, double span) {
        double lipschitz = problemSet.lipschitz();
        double slope = problemSet.slope(span);
        return (delta, epsilon) -> switch (method) {
            case PDHG -> 2 * ((Composite) problemSet.problems()).dualRadius() * Math.sqrt(lipschitz) * delta / epsilon;
            case SMOOTHING, NESTA -> {
                Smoothable problems = (Smoothable) problemSet.problems();
                double share = method == MethodName.NESTA ? Nesta.SHARE : Smoothing.SHARE;
                double smoothed = problems.smoothedLipschitz(
                        problem, lipschitz, Smoothing.width(problems, problem, share * epsilon));
                yield delta * Math.sqrt(2 * smoothed / (share * epsilon));
            }
            case SUBGRADIENT -> Math.pow(slope * delta / epsilon, 2);
            case UNIVERSAL ->
                problemSet.slope() > 0
                        ? Math.pow(2 * slope * delta / epsilon, 2)
                        : delta * Math.sqrt(8 * lipschitz / epsilon);
            default -> delta * Math.sqrt(2 * lipschitz / epsilon);
        };
    }

    /** The power of δ in {@link #cost}. */
    static int distancePower(MethodName method, ProblemSet problemSet) {
        return method == MethodName.SUBGRADIENT || method == MethodName.UNIVERSAL && problemSet.slope() > 0 ? 2 : 1;
    }
}
