package dev.reprise.solve.linear;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Device;
import dev.reprise.engine.Ending;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.method.ConditionEstimate;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Factoring;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Routes;
import dev.reprise.solve.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Takes least squares without bounds down the cheapest route that proves its answers, and says how each ended. */
public final class LeastSquaresSolver {
    private final Context context;
    private final DesignMatrix design;
    private final double tolerance;
    private final ConditionEstimate condition = new ConditionEstimate();
    private boolean lackedRoom;

    /** The fits of each ridge; and one less each row's leverage, where that was asked for and could be had. */
    public record Path(List<List<Iterate>> iterates, double[] @Nullable [] complements) {}

    private record Plan(Factoring cost, @Nullable Absorption absorption) {}

    public LeastSquaresSolver(Context context, DesignMatrix design, double tolerance) {
        this.context = context;
        this.design = design;
        this.tolerance = tolerance;
    }

    /** For some targets, with no ridge, to the end of double precision. */
    public List<Iterate> nearest(int[] targets) {
        LinearSystem system = design.system(0);
        List<Iterate> all = system.iterates(null);
        List<Iterate> iterates = Arrays.stream(targets).mapToObj(all::get).toList();
        return iterates.isEmpty() ? iterates : solveToTheEnd(context, system, iterates, false).iterates;
    }

    /** Some iterates, and the factor that solved them if one did. */
    private record Reached(List<Iterate> iterates, @Nullable ShortSide side) {}

    public Path solve(MethodName method, double[] ridges, boolean leverages) {
        int targets = design.targets.length;
        List<Iterate> all = Arrays.stream(ridges)
                .mapToObj(ridge ->
                        design.system(ridge).iterates(context.settings().start()))
                .flatMap(List::stream)
                .toList();
        Device device = context.device();
        boolean shared = toTheEnd(method)
                && ridges.length > 1
                && context.trace() == null
                && design.usable().length > 0
                && context.routes()
                        .spectrum(
                                design.factoring(device, design.wide()),
                                design.shape(device),
                                Math.min(design.rows(), design.usable().length),
                                ridges.length,
                                targets);
        FactorSolver.Solved spectral = shared
                ? new FactorSolver(context, design, tolerance, condition)
                        .bySpectrum(ridges, all)
                        .orElse(null)
                : null;
        double[] @Nullable [] complements = spectral != null && leverages
                ? Leverages.complements(device, design.centred(), spectral.side(), ridges)
                : new double[ridges.length][];
        List<List<Iterate>> iterates = new ArrayList<>();
        for (int r = 0; r < ridges.length; r++) {
            int place = r;
            Context own = context.renumbered(target -> target * ridges.length + place);
            LinearSystem system = design.system(ridges[r]);
            complements[r] = spectral != null && spectral.side().serves(ridges[r]) ? complements[r] : null;
            List<Iterate> given =
                    (spectral == null ? all : spectral.iterates()).subList(r * targets, (r + 1) * targets);
            boolean measured = own.untilStopped(() -> iterates.add(Iterate.update(
                    given,
                    iterate -> iterate.certificate() > tolerance
                            && iterate.ending().allowsMore(),
                    open -> {
                        if (!toTheEnd(method)) {
                            return verify(
                                    system,
                                    new ScaledIteration(own, system, tolerance, condition).roughly(method, open));
                        }
                        Reached reached = solveToTheEnd(own, system, open, leverages);
                        if (leverages && reached.side != null) {
                            complements[place] = Leverages.complements(
                                    device, design.centred(), reached.side, new double[] {system.ridge()})[0];
                        }
                        return reached.iterates;
                    })));
            if (!measured) {
                iterates.add(Iterate.each(
                        given,
                        iterate ->
                                iterate.certificate() <= tolerance ? iterate : own.stopped(system.atOrigin(iterate))));
            }
        }
        return new Path(iterates, complements);
    }

    private boolean toTheEnd(MethodName method) {
        return method == MethodName.LSMR && !context.settings().plain();
    }

    /** A small gradient proves little, so each point that has one is compared with the answer that can be reached from it. */
    private List<Iterate> verify(LinearSystem system, List<Iterate> iterates) {
        return Iterate.update(
                iterates,
                iterate -> iterate.certificate() <= tolerance,
                met -> Iterate.each(
                        met,
                        solveToTheEnd(context.forChecking(), system, Iterate.each(met, Iterate::afresh), false)
                                .iterates,
                        (iterate, best) -> compared(system, iterate, best)));
    }

    private Iterate compared(LinearSystem system, Iterate iterate, Iterate best) {
        double[] step = Vectors.of(best.point().length, j -> best.point()[j] - iterate.point()[j]);
        double excess = (Vectors.squaredNorm(design.times(step)) + system.ridge() * Vectors.squaredNorm(step)) / 2;
        double certificate = Math.max(
                LinearSystem.raised(iterate, excess, system.atZero(iterate.problem()))
                        .certificate(),
                best.certificate());
        if (certificate > tolerance) {
            context.remarks().warn(Rounding.hiddenDescent(Rounding.culprits(design.training, design.labels, 0, step)));
        }
        return iterate.withCertificate(certificate);
    }

    /** Krylov steps go first where a factor is dear, but never for much longer than that would take. */
    private Reached solveToTheEnd(Context own, LinearSystem system, List<Iterate> iterates, boolean wantsFactor) {
        KrylovSolver krylov = new KrylovSolver(own, system, tolerance, condition, iterates);
        Plan plan = design.usable().length == 0 ? null : own.cache().find("plan", design.key());
        if (plan == null && design.usable().length > 0) {
            Routes routes = own.routes();
            Shape shape = design.shape(own.device());
            int lanes = wantsFactor ? design.rows() : iterates.size();
            Plan plain = new Plan(design.factoring(own.device(), design.wide()), null);
            boolean atOnce = routes.factorsAtOnce(plain.cost, shape, lanes);
            if (!atOnce && krylov.proves(Routes.TRIAL_STEPS)) {
                return new Reached(krylov.iterates(), null);
            }
            Plan best = atOnce ? plain : cheaper(own, plain);
            long steps = routes.stepsFor(best.cost, shape, lanes);
            if (!routes.factors(best.cost, shape, lanes)) {
                noteRoom(own, Routes.lacksRoom(best.cost, shape, lanes) ? best.cost : null);
                krylov.finish(steps == Long.MAX_VALUE ? steps : Math.min(steps, own.maxRounds() / 2));
                if (steps == Long.MAX_VALUE || krylov.certified()) {
                    return new Reached(krylov.iterates(), null);
                }
            } else if (!atOnce
                    && !krylov.certified()
                    && steps / 4 > 2 * Routes.TRIAL_STEPS
                    && krylov.proves(Math.min(steps / 4, own.maxRounds() / 2))) {
                return new Reached(krylov.iterates(), null);
            }
            plan = own.cache().keep("plan", design.key(), () -> best);
        }
        FactorSolver.Solved solved = plan == null
                ? null
                : new FactorSolver(own, design, tolerance, condition)
                        .solve(system, krylov.iterates(), plan.absorption)
                        .orElse(null);
        if (solved != null) {
            return new Reached(solved.iterates(), solved.side());
        }
        own.cache().drop("plan");
        noteRoom(own, plan == null || own.watch().stop() != null ? null : plan.cost);
        krylov.finish(Long.MAX_VALUE);
        return new Reached(krylov.iterates(), null);
    }

    private Plan cheaper(Context own, Plan plain) {
        if (design.host.compressed()
                && !design.wide()
                && (design.host.inMemory()
                        || design.host.bytes() < own.settings().memory() / 4.0)) {
            Absorption absorption = new Absorption(design);
            Factoring cost = absorption.cost(own.device());
            return own.routes().absorbs(cost, plain.cost) || !plain.cost.fits() && cost.bytes() < plain.cost.bytes()
                    ? new Plan(cost, absorption)
                    : plain;
        }
        return plain;
    }

    private void noteRoom(Context own, @Nullable Factoring factor) {
        if (factor != null) {
            lackedRoom = true;
            own.remarks()
                    .note(String.format(
                            Locale.ROOT,
                            "a factor needs %s %.0f MB of memory and %.0f MB are free for it, so the solve iterates, which is slow on ill-conditioned data",
                            factor.fits() ? "well over" : "about",
                            Math.ceil(factor.bytes() / 1e6),
                            Math.floor(Math.max(0, factor.room()) / 1e6)));
        }
    }

    /** For each ridge and target, in that order, each row's weighted squared error when it is left out. NaN where that is not known. */
    public double[][] leaveOneOut(Path path) {
        int targets = design.targets.length;
        double[] unknown = Vectors.of(design.rows(), i -> Double.NaN);
        return Leverages.losses(
                context.device(),
                design.centred(),
                path.iterates.stream()
                        .flatMap(List::stream)
                        .map(iterate -> iterate.point())
                        .toArray(double[][]::new),
                k -> design.targets[k % targets],
                k -> requireNonNullElse(path.complements[k / targets], unknown));
    }

    /** The solutions by target, and then by ridge. */
    public List<Answer.Solution> solutions(MethodName method, Path path, double[] ridges) {
        List<Answer.Solution> solutions = new ArrayList<>();
        for (int t = 0; t < design.targets.length; t++) {
            double atZero = Vectors.squaredNorm(design.targets[t]) / 2;
            for (int r = 0; r < ridges.length; r++) {
                solutions.add(
                        finish(context, design, path.iterates.get(r).get(t), ridges[r], atZero, toTheEnd(method)));
            }
        }
        if (solutions.stream()
                .anyMatch(each -> each.ending() == Ending.ROUND_LIMIT || each.ending() == Ending.TIME_LIMIT)) {
            context.untilStopped(() -> explainLimit(
                    context, design.system(Arrays.stream(ridges).min().orElseThrow()), condition, lackedRoom));
        }
        return solutions;
    }

    static void explainLimit(Context context, LinearSystem system, ConditionEstimate condition, boolean lackedRoom) {
        if (context.tolerance() == 0) {
            return;
        }
        if (context.watch().stop() == null && context.maxRounds() < Routes.TRIAL_STEPS || condition.value() == 0) {
            new ScaledIteration(context.forChecking(), system, context.tolerance(), condition)
                    .probe(Routes.TRIAL_STEPS);
        }
        context.remarks()
                .warn("the solve reached its limit"
                        + (condition.value() == 0
                                ? " before the condition could be estimated"
                                : String.format(
                                        Locale.ROOT,
                                        "; the condition is estimated at %.2g or more, and the rounds grow in proportion to it",
                                        condition.value()))
                        + "; a higher limit, a ridge, or fewer nearly dependent columns would help"
                        + (lackedRoom ? ", and so would memory for a factor" : ""));
    }

    /** If the iterate was taken {@code toTheEnd}, only the columns can have kept it from its tolerance. */
    static Answer.Solution finish(
            Context context, DesignMatrix design, Iterate iterate, double ridge, double atZero, boolean toTheEnd) {
        String target = design.labels.targets().get(iterate.problem());
        NonZeros coefficients = NonZeros.of(iterate.point());
        Rounding rounded = design.rounded(iterate.problem(), coefficients);
        boolean settled = iterate.certificate() <= context.tolerance()
                || iterate.ending() == Ending.CONVERGED
                || iterate.ending().allowsMore();
        double rounding = atZero == 0 ? 0 : rounded.loss() * design.rows() / atZero;
        Iterate last = iterate.withCertificate(iterate.certificate() + rounding);
        if (settled && last.certificate() > context.tolerance() && (toTheEnd || rounding > context.tolerance())) {
            last = last.ended(Ending.STALLED);
            context.remarks()
                    .warn(Rounding.warning(
                            target, Rounding.culprits(design.training, design.labels, 0, last.weakest())));
        }
        return context.finish(target, ridge, rounded.intercept(), coefficients, new double[0], last)
                .explaining(2 * atZero, design.rows());
    }
}
