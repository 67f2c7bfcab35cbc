package dev.reprise.fit;

import dev.reprise.device.Steps;
import dev.reprise.method.Acg;
import dev.reprise.method.Bundle;
import dev.reprise.method.Fista;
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
import java.util.function.DoubleBinaryOperator;
import java.util.function.Function;

/** Names each method: how it is built, and what its guarantee costs. */
final class Methods {
    /** Restart ACG's proximal step, times L. */
    private static final double ACG_STEP = 100;

    private static final double BUNDLE_STEP = 10;

    private Methods() {}

    /** {@code span} bounds how far any of the objectives can fall. */
    static Function<Steps, Method> recorder(Session session, Subject subject, double span) {
        Solver solver = session.solver;
        Problems problems = subject.problems();
        double lipschitz = subject.lipschitz();
        Restart restart = session.pairing.restart();
        Double given = solver.proximalStep;
        int stepsPerRound = solver.plain || restart != Restart.GRADIENT || solver.maxRounds != null
                ? 1
                : session.device().stepsPerLaunch(subject.values());
        return steps -> switch (session.pairing.method()) {
            case FISTA, LSMR -> new Fista(steps, problems, lipschitz, stepsPerRound);
            case TSENG -> new Tseng(steps, problems, lipschitz);
            case UNIVERSAL -> new Universal(steps, problems, lipschitz);
            case SUBGRADIENT ->
                new Subgradient(
                        steps, problems, restart == Restart.NONE && solver.epsilon == null ? solver.optimum : null);
            case SMOOTHING -> new Smoothing(steps, (Smoothable) problems, lipschitz);
            case NESTA -> new Nesta(steps, (Smoothable) problems, lipschitz);
            case PDHG -> new PrimalDual(steps, (Composite) problems, lipschitz, solver.plain);
            case ACG ->
                new Acg(
                        steps,
                        problems,
                        lipschitz,
                        restart != Restart.HPE
                                ? Double.POSITIVE_INFINITY
                                : given != null ? given : ACG_STEP / lipschitz);
            case BUNDLE ->
                new Bundle(
                        steps,
                        problems,
                        accuracy -> given != null
                                ? given
                                : subject.slope() == 0
                                        ? BUNDLE_STEP / lipschitz
                                        : Math.sqrt(span * accuracy) / (subject.slope() * subject.slope()));
        };
    }

    /** The steps that take a point within a distance δ of an optimum to an accuracy ε. */
    static DoubleBinaryOperator cost(Algorithm method, Subject subject, int problem, double span) {
        double lipschitz = subject.lipschitz();
        double slope = subject.slope(span);
        return (delta, epsilon) -> switch (method) {
            case PDHG -> 2 * ((Composite) subject.problems()).dualRadius() * Math.sqrt(lipschitz) * delta / epsilon;
            case SMOOTHING, NESTA -> {
                Smoothable problems = (Smoothable) subject.problems();
                double share = method == Algorithm.NESTA ? Nesta.SHARE : Smoothing.SHARE;
                double smoothed = problems.smoothedLipschitz(
                        problem, lipschitz, Smoothing.width(problems, problem, share * epsilon));
                yield delta * Math.sqrt(2 * smoothed / (share * epsilon));
            }
            case SUBGRADIENT -> Math.pow(slope * delta / epsilon, 2);
            case UNIVERSAL ->
                subject.slope() > 0
                        ? Math.pow(2 * slope * delta / epsilon, 2)
                        : delta * Math.sqrt(8 * lipschitz / epsilon);
            default -> delta * Math.sqrt(2 * lipschitz / epsilon);
        };
    }

    /** The power of δ in {@link #cost}. */
    static int distancePower(Algorithm method, Subject subject) {
        return method == Algorithm.SUBGRADIENT || method == Algorithm.UNIVERSAL && subject.slope() > 0 ? 2 : 1;
    }
}
