package dev.reprise.solve.host;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Work;
import dev.reprise.glm.Penalty;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Routes;
import dev.reprise.solve.driver.Finisher;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.PathFit;
import dev.reprise.solve.linear.DesignMatrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Certifies and finishes the fits that a duality gap at the residual cannot: those with free unknowns, and those whose
 * gradient is lost in rounding. Each step minimises the objective's quadratic model exactly, through a factor that is
 * measured on the data. What the step gains is the gap at the residual that it would leave, and so is the certificate.
 */
public final class NewtonRefinement implements Finisher {

    private static final int LEAST_GROWTH = 64;
    private static final int IDLE_STEPS = 4;

    private final PathProblem path;
    private final boolean quadratic;
    private final boolean damps;
    private final FreeUnknowns freeUnknowns;

    private @Nullable Hessian last;

    /** By response, the last answer. Windows that stall never move on, so it may be a far better start than theirs. */
    private final Map<Integer, double[]> answers = new HashMap<>();

    /** Steps that go far too far are damped, unless the caller has a schedule of its own for them. */
    public NewtonRefinement(PathProblem path, boolean damps) {
        this.path = path;
        this.damps = damps;
        freeUnknowns = new FreeUnknowns(path);
        quadratic = !path.loss.curvatureVaries();
    }

    private boolean factors(long unknowns) {
        return path.context.routes().factors(path.device, path.data, unknowns);
    }

    /** No objective is below 0. Free unknowns go on for a while, since they may be on their way to separating the classes. */
    private boolean isAtFloor(Iterate iterate) {
        double margin = !quadratic && path.problems.hasFreeUnknown(iterate.problem()) ? 1e-4 : 0.1;
        return iterate.objective() <= margin * path.tolerance * path.scale(iterate.problem());
    }

    @Override
    public Need need(int problem) {
        return path.context.kind().has(ProblemKind.Trait.EVERY_DIGIT) || path.lambda(problem) == 0
                ? Need.STEPS
                : path.problems.hasFreeUnknown(problem) ? Need.EXCESS : Need.NOTHING;
    }

    @Override
    public double excess(Member member) {
        return path.context
                .attempt(() ->
                        freeUnknowns.excess(member.iterate(), member.anchor().gradient()))
                .orElse(Double.POSITIVE_INFINITY);
    }

    @Override
    public boolean isUnbounded(Member member) {
        return isUnbounded(member.iterate());
    }

    private boolean isUnbounded(Iterate iterate) {
        return path.problems.separates(iterate.problem(), iterate.point(), iterate.objective());
    }

    /** With next to no loss, a gap at the residual would take far longer to show what the objective itself does. */
    @Override
    public boolean isCheaper(Iterate iterate) {
        boolean slow = iterate.rounds() >= Proposal.ROUNDS_PER_VISIT
                && (path.lambda(iterate.problem()) == 0 || !path.penalty.needsRounds(path.columns));
        return slow
                        && path.context
                                .pathRoutes()
                                .refine(
                                        path.device,
                                        path.data,
                                        NonZeros.of(iterate.point()).index().length,
                                        path.isSmoothAt(iterate),
                                        iterate.rounds())
                || (slow || path.lambda(iterate.problem()) == 0) && isAtFloor(iterate);
    }

    @Override
    public boolean finishes() {
        return true;
    }

    @Override
    public List<PathFit> finish(List<PathFit> open) {
        List<Iterate> found = refine(open.stream().map(PathFit::iterate).toList());
        found.stream()
                .filter(iterate ->
                        !quadratic && iterate.certificate() <= path.tolerance && iterate.ending() != Ending.UNBOUNDED)
                .forEach(iterate -> answers.put(path.problems.responseOf()[iterate.problem()], iterate.point()));
        return found.stream().map(PathFit::new).toList();
    }

    /** A small gradient proves nothing of a free unknown. */
    @Override
    public List<PathFit> giveUp(List<PathFit> open) {
        return path.certifyAlike(open.stream().map(PathFit::iterate).toList()).stream()
                .map(iterate -> iterate.certificate() <= path.tolerance
                                && iterate.objective() > 0
                                && path.problems.hasFreeUnknown(iterate.problem())
                        ? iterate.withCertificate(iterate.objective() / path.scale(iterate.problem()))
                        : iterate)
                .map(iterate -> new PathFit(path.context.stopped(iterate)))
                .toList();
    }

    /** Each iterate at the best point that it finds, with a certificate that holds there. */
    public List<Iterate> refine(List<Iterate> iterates) {
        if (iterates.isEmpty()) {
            return iterates;
        }
        List<Descent> all = iterates.stream().map(Descent::new).toList();
        List<Descent> open = new ArrayList<>(all);
        try (Certifier certifier =
                new Certifier(path.device, path.problems, Math.min(open.size(), DesignMatrix.LANES), true)) {
            while (!open.isEmpty()) {
                Iterator<Certifier.Verdict> verdicts = certifier
                        .judge(
                                open.stream()
                                        .mapToInt(each -> each.iterate.problem())
                                        .toArray(),
                                open.stream().map(each -> each.proposal).toArray(double[][]::new))
                        .iterator();
                path.context.watch().countRound();
                open.removeIf(each -> each.ends(verdicts.next()));
            }
        }
        return all.stream()
                .map(each -> isUnbounded(each.iterate)
                        ? each.iterate.ended(Ending.UNBOUNDED)
                        : path.context.stopped(each.iterate))
                .toList();
    }

    /** One iterate's steps. */
    private final class Descent {
        Iterate iterate;
        double[] proposal;
        private final int fold;
        private final int tariff;
        private final double lambda;
        private final double scale;
        private final boolean free;
        private final boolean grouped;
        private final BitSet set = new BitSet();
        /** What the last step's model gained, over the null objective. */
        private double gain = Double.POSITIVE_INFINITY;

        private double leastGain = Double.POSITIVE_INFINITY;
        /** The largest since the last progress. Gains that come and go without any are rounding, and the last is not to be believed. */
        private double idleGain;

        /** The part of the gain that only bounds what the step's own solver may have missed. */
        private double slack;

        private double doubt;
        /** Whether Krylov steps have met a bound, or have not come to an end. A factor then takes over if it fits. */
        private boolean krylovFailed;

        private @Nullable Iterate certified;
        private final Caution caution = new Caution(damps && !quadratic);

        private double squaredStep;

        private int idle;

        Descent(Iterate iterate) {
            this.iterate = iterate;
            proposal = answers.getOrDefault(path.problems.responseOf()[iterate.problem()], iterate.point());
            fold = path.fold(iterate.problem());
            tariff = path.tariff(iterate.problem());
            lambda = path.lambda(iterate.problem());
            scale = path.scale(iterate.problem());
            free = path.problems.hasFreeUnknown(iterate.problem());
            grouped = lambda > 0 && !path.penalty.separable();
        }

        boolean ends(Certifier.Verdict verdict) {
            double[] from = iterate.point();
            double noise = Rounding.noise(path, iterate);

            // A step must gain more than the precision that it gives away, or rounding would excuse ever larger rises.
            double lost = quadratic
                    ? 0
                    : Math.max(
                            0,
                            Rounding.noise(path, iterate.at(proposal)) - Math.max(noise, path.tolerance * scale / 100));
            if (proposal != from && !(verdict.objective() + lost <= iterate.objective() + noise)) {
                double[] to = proposal;
                proposal = Double.isInfinite(gain)
                        ? from
                        : Vectors.of(from.length, j -> from[j] + (to[j] - from[j]) / Caution.CUT);
                return !caution.retreat() || !path.context.allows(iterate);
            }

            double fall = iterate.objective() - verdict.objective();
            boolean cut = caution.approachesFarRow() && gain > path.tolerance / 1e4;
            boolean fell =
                    fall > noise || !quadratic && (cut || fall > Math.max(noise / 30, path.tolerance * scale / 1e4));
            caution.accept(2 * gain * scale / squaredStep, fell && !(gain < 1e-3 * path.tolerance));
            boolean undamped = caution.damping() == 0;
            iterate = iterate.at(proposal).measured(verdict);
            if (isUnbounded(iterate)) {
                return true;
            }
            boolean exhaustive = path.context.kind().has(ProblemKind.Trait.EVERY_DIGIT);
            if (scale == 0 || !free && !exhaustive && iterate.certificate() <= path.tolerance) {
                return true;
            }

            double bound = iterate.objective() / scale;
            boolean proven = (exhaustive || !isAtFloor(iterate))
                    && path.context.attempt(() -> step(verdict.gradient())).orElse(false)
                    && undamped;
            idle = fell || undamped && gain < leastGain / 4 ? 0 : idle + 1;
            leastGain = undamped ? Math.min(leastGain, gain) : leastGain;
            idleGain = idle == 0 ? gain : Math.max(idleGain, gain);
            // A far row can make a curved loss's step look like the last, until the step is far smaller.
            boolean settled = idle >= (proven && gain < bound ? 2 : IDLE_STEPS)
                    || proposal == iterate.point()
                    || proven && gain - slack <= (exhaustive ? 1e-32 : path.tolerance * (quadratic ? 0.1 : 1e-6));
            double believed = gain > path.tolerance / 10 ? idleGain : gain;
            bound = Math.min(
                    bound, !proven ? bound : doubt + (quadratic ? gain : settled ? 2 * believed : Math.sqrt(gain)));
            if (free && iterate.certificate() <= path.tolerance) {
                iterate = iterate.withCertificate(Math.max(iterate.certificate(), bound));
            } else if (free || bound < iterate.certificate()) {
                iterate = iterate.withTrueGap(bound);
            }
            keepCertified(proven);
            if (lostCertificate() || settled || !path.context.allows(iterate)) {
                return true;
            }
            iterate = iterate.after(Work.steps(1));
            return false;
        }

        /** Steps for the last digits are mostly rounding, which nearly dependent columns can blow up. */
        private void keepCertified(boolean proven) {
            if (proven && iterate.certificate() <= path.tolerance) {
                certified = iterate;
            }
        }

        /** Goes back to the last certified point if this one is not, and is no lower. */
        private boolean lostCertificate() {
            Iterate earlier = certified;
            if (!quadratic
                    || earlier == null
                    || iterate.certificate() <= path.tolerance
                    || iterate.objective() < earlier.objective() - path.tolerance * scale) {
                return false;
            }
            iterate = iterate.atPointOf(earlier);
            return true;
        }

        /** Makes the next proposal. Returns whether no step on any unknowns could gain more. */
        private boolean step(double[] lossGradient) {
            double[] x = iterate.point();
            double[] smooth = Vectors.of(x.length, j -> lossGradient[j] + lambda * path.penalty.l2(tariff, j) * x[j]);

            Penalty penalty = grouped ? path.penalty : path.penalty.apart();
            double[] gradient = penalty.relaxed(tariff, lambda, x, smooth);
            double[] sizes = penalty.magnitudes(x);
            double[] steepness = penalty.magnitudes(gradient);
            double[] norms = penalty.magnitudes(Vectors.of(x.length, j -> freeUnknowns.norm(fold, j)));
            double[] slopes = Vectors.of(
                    x.length,
                    j -> path.units(fold)[j] == 0
                            ? Double.NEGATIVE_INFINITY
                            : penalty.descent(tariff, j, lambda, sizes[j], steepness[j]) / norms[j]);
            int[] inside = IntStream.range(0, x.length)
                    .filter(j -> path.units(fold)[j] != 0 && penalty.inside(tariff, j, lambda, sizes[j]))
                    .toArray();
            // A Hessian that is measured anew has no use for the columns of earlier steps, until progress ends.
            if (!quadratic && idle == 0) {
                set.clear();
            }
            Arrays.stream(inside).forEach(set::set);
            double reach = Double.isFinite(gain) ? reach() : 1e-9 * Math.sqrt(scale);
            int[] near = Vectors.descending(
                    IntStream.range(0, x.length)
                            .filter(j -> !set.get(j)
                                    && slopes[j] > (x.length <= LEAST_GROWTH ? Double.NEGATIVE_INFINITY : -reach)),
                    j -> slopes[j]);
            Arrays.stream(near).limit(Math.max(LEAST_GROWTH, set.cardinality())).forEach(set::set);
            boolean exact;
            if (set.isEmpty()) {
                gain = 0;
                exact = true;
            } else if (krylovFailed || grouped
                    ? path.context.routes().canFactor(path.device, set.cardinality())
                    : free || path.context.kind().has(ProblemKind.Trait.EVERY_DIGIT)
                            ? factors(set.cardinality())
                            : path.context.pathRoutes().factorsForSteps(path.device, path.data, set.cardinality())) {
                exact = stepByFactor(gradient);
            } else if (grouped) {
                exact = false;
            } else {
                set.clear();
                IntStream.concat(
                                Arrays.stream(inside),
                                IntStream.range(0, x.length).filter(j -> slopes[j] > 0))
                        .forEach(set::set);
                exact = stepByProducts(gradient);
                if (!exact && !krylovFailed && path.context.allows(iterate)) {
                    krylovFailed = true;
                    return step(lossGradient);
                }
            }
            squaredStep = Vectors.squaredNorm(Vectors.of(x.length, j -> proposal[j] - x[j]));
            return exact && IntStream.range(0, x.length).allMatch(j -> set.get(j) || slopes[j] + reach() <= 0);
        }

        /** The most that the step changes the gradient of a unit column. */
        private double reach() {
            return Math.sqrt(2 * gain * scale);
        }

        private boolean stepByFactor(double[] gradient) {
            Hessian hessian = last;
            if (hessian != null
                    && hessian.serves(iterate.problem())
                    && hessian.set.length <= 2 * set.cardinality() + LEAST_GROWTH
                    && factors(hessian.set.length + set.cardinality())) {
                Arrays.stream(hessian.set).forEach(set::set);
            }
            int[] chosen = set.stream().toArray();
            if (hessian == null || !hessian.serves(iterate.problem()) || !Arrays.equals(hessian.set, chosen)) {
                hessian = new Hessian(path, iterate, chosen, caution.damping());
                last = hessian;
            }
            if (lambda == 0) {
                freeUnknowns.noteDependent(iterate, chosen, hessian.factor());
            }
            Penalty penalty = path.problems
                    .coordinates()
                    .select(chosen, path.response(iterate.problem()))
                    .penalty();
            if (grouped) {
                GroupNewton solver = new GroupNewton(
                        hessian.factor(),
                        hessian.root(),
                        Vectors.pick(gradient, chosen),
                        Vectors.pick(iterate.point(), chosen),
                        penalty,
                        lambda);
                slack = Math.max(1e-15, 1e-3 * path.tolerance);
                boolean exact = solver.solve(scale, gain * scale, slack * scale, path.context.watch());
                gain = (solver.gain + hessian.removeLevels(solver.x)) / scale;
                doubt = Math.min(
                                Rounding.doubt(hessian.factor().smallestPivot()),
                                freeUnknowns.doubtByPrice(iterate.problem(), chosen))
                        * iterate.objective()
                        / scale;
                propose(chosen, solver.x);
                return exact;
            }
            QrActiveSet solver = new QrActiveSet(
                    hessian.factor(),
                    hessian.root(),
                    Vectors.pick(gradient, chosen),
                    Vectors.pick(iterate.point(), chosen),
                    penalty,
                    lambda);
            boolean exact = solver.solve(path.context.watch());
            gain = (solver.gain + hessian.removeLevels(solver.x)) / scale;
            doubt = Rounding.doubt(solver.smallestPivot()) * iterate.objective() / scale;
            iterate = iterate.withWeakest(
                    doubt > path.tolerance / 100 ? Vectors.scatter(solver.weakest(), chosen, gradient.length) : null);
            propose(chosen, solver.x);
            return exact;
        }

        private void propose(int[] chosen, double[] values) {
            proposal = iterate.point().clone();
            IntStream.range(0, chosen.length)
                    .forEach(k -> proposal[chosen[k]] = path.penalty.clamp(fold, chosen[k], values[k]));
        }

        /** Each unknown's piece is taken to go on for ever, which can only overstate the gain. */
        private boolean stepByProducts(double[] gradient) {
            int[] chosen = set.stream().toArray();
            double[] x = iterate.point();
            double[] sides = Vectors.of(
                    chosen.length, k -> Math.signum(x[chosen[k]] != 0 ? x[chosen[k]] : -gradient[chosen[k]]));
            double[] slope = Vectors.of(
                    chosen.length, k -> gradient[chosen[k]] + sides[k] * lambda * path.penalty.l1(tariff, chosen[k]));
            long lastRound = iterate.rounds()
                    + (path.context.routes().canFactor(path.device, chosen.length)
                            ? Routes.HARD_STEPS
                            : path.context.maxRounds() / 2);
            double[] step = new Hessian(path, iterate, chosen, 0)
                    .newtonStep(
                            slope,
                            Rounding.negligibleGradient(path.tolerance, chosen.length) * Math.sqrt(2 * scale),
                            () -> {
                                path.context.watch().countRound();
                                iterate = iterate.after(new Work(1, 0, 0));
                                return iterate.rounds() < lastRound && path.context.allows(iterate);
                            });
            if (step == null) {
                return false;
            }
            gain = Math.max(0, -Kernels.fastest().dot(slope, step, 0, step.length)) / 2 / scale;
            proposal = x.clone();
            for (int k = 0; k < chosen.length; k++) {
                int j = chosen[k];
                double end = path.penalty.pieceEnd(tariff, j, lambda, sides[k], step[k]);
                proposal[j] = step[k] < 0 ? Math.max(end, x[j] + step[k]) : Math.min(end, x[j] + step[k]);
                krylovFailed |= proposal[j] == end && step[k] != 0;
            }
            return true;
        }
    }
}
