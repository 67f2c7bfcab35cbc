package dev.reprise.fit;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.problem.Coordinates;
import dev.reprise.problem.QuadraticLoss;
import dev.reprise.problem.RegressionProblems;
import dev.reprise.problem.Rows;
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
final class NewtonRefinement {
    /** The most unknowns that are factored. */
    private static final int LARGEST_FACTOR = 4200;

    private static final int LEAST_GROWTH = 64;
    private static final int IDLE_STEPS = 4;
    private static final int MOST_RETREATS = 40;

    private final Session session;
    private final RegressionProblems problems;
    private final Coordinates coordinates;
    private final Rows rows;
    private final Training training;
    private final Labels labels;
    private final double tolerance;
    private final boolean quadratic;
    /** The last of each fold, for its free unknowns and for a step. */
    private final Map<Integer, Hessian> onFree = new HashMap<>();

    private @Nullable Hessian last;

    NewtonRefinement(
            Session session,
            RegressionProblems problems,
            Rows rows,
            Training training,
            Labels labels,
            double tolerance) {
        this.session = session;
        this.problems = problems;
        this.rows = rows;
        this.training = training;
        this.labels = labels;
        this.tolerance = tolerance;
        coordinates = problems.coordinates();
        quadratic = problems.loss() instanceof QuadraticLoss;
    }

    boolean canFactor(long unknowns) {
        return unknowns <= LARGEST_FACTOR
                && 6L * Double.BYTES * unknowns * unknowns
                        <= Runtime.getRuntime().maxMemory() / 3
                && Double.BYTES * unknowns * unknowns <= session.device().bytesForLanes();
    }

    /** No objective is below 0. Free unknowns go on for a while, since they may be on their way to separating the classes. */
    boolean isAtFloor(Attempt attempt) {
        double margin = !quadratic && problems.hasFreeUnknown(attempt.problem) ? 1e-4 : 0.1;
        return attempt.objective
                <= margin * tolerance * problems.response(attempt.problem).nullObjective();
    }

    /** A bound on an unknown's column, in the mean square. */
    private double norm(int fold, int j) {
        return j == training.shifts.length
                ? 1
                : coordinates.units()[fold][j]
                        * Math.hypot(
                                training.columns.get(fold).means()[j]
                                        - coordinates.centres()[fold][j],
                                training.columns.get(fold).deviation(j));
    }

    /**
     * What free unknowns add to the others' gap, over the null objective. A Newton step on them alone would make the residual
     * a dual point, and would move it by δ, and so no other unknown's gradient by more than δ times its column.
     */
    double freeExcess(Attempt attempt, double[] gradient) {
        int fold = problems.response(attempt.problem).fold();
        double scale = problems.response(attempt.problem).nullObjective();
        double lambda = problems.lambdas()[attempt.problem];
        int[] free = problems.freeUnknowns(attempt.problem);
        if (!canFactor(free.length)) {
            return Double.POSITIVE_INFINITY;
        }
        Hessian hessian = onFree.get(fold);
        if (hessian == null || !hessian.serves(attempt.problem) || !Arrays.equals(hessian.set, free)) {
            hessian = new Hessian(session.device(), problems, rows, training, attempt, free);
            onFree.put(fold, hessian);
        }
        double[] x = attempt.point;
        double[] pulls = Vectors.of(
                free.length,
                k -> coordinates.descent(fold, free[k], 0, x[free[k]], gradient[free[k]]) > 0 ? gradient[free[k]] : 0);
        PivotedFactor factor = hessian.factor();
        int[] dependent = Arrays.stream(factor.order()).skip(factor.rank()).toArray();
        noteDependent(attempt, free, factor);
        double delta = Math.sqrt(Vectors.squaredNorm(factor.whiten(pulls)))
                + Math.sqrt(Vectors.squaredNorm(Vectors.pick(pulls, dependent))) / factor.smallestPivot();
        double excess = (quadratic ? delta * delta / 2 : delta * Math.sqrt(scale))
                + lambda * coordinates.penalty(fold, Vectors.scatter(Vectors.pick(x, free), free, x.length));
        double shrunk = 0;
        double bent = 0;
        for (int j = 0; j < x.length; j++) {
            double moved = Arrays.binarySearch(free, j) >= 0 ? 0 : delta * norm(fold, j);
            if (moved > 0 && lambda * coordinates.l2()[fold][j] > 0) {
                bent += moved * moved / (2 * lambda * coordinates.l2()[fold][j]);
            } else if (moved > 0 && lambda * coordinates.l1()[fold][j] > 0) {
                shrunk = Math.max(shrunk, moved / (lambda * coordinates.l1()[fold][j]));
            } else if (moved > 0) {
                excess += moved * (coordinates.upper()[fold][j] - coordinates.lower()[fold][j]);
            }
        }
        excess += shrunk * (2 * lambda * coordinates.penalty(fold, x) + shrunk * attempt.objective);
        return scale == 0 ? 0 : (excess + bent) / scale + 2 * Math.sqrt(attempt.certificate * bent / scale);
    }

    private void noteDependent(Attempt attempt, int[] free, PivotedFactor factor) {
        if (quadratic
                && problems.response(attempt.problem).fold() == 0
                && factor.rank() < free.length
                && factor.rank() < training.columns.get(0).rows() - 1) {
            session.notes.add(
                    labels.dependence(Arrays.stream(factor.order())
                                    .skip(factor.rank())
                                    .map(k -> free[k])
                                    .toArray()) + ", and with no penalty the coefficients are not unique");
        }
    }

    /** Leaves each attempt at the best point that it finds, with a certificate that holds there. */
    void finish(List<Attempt> attempts) {
        if (attempts.isEmpty()) {
            return;
        }
        List<Descent> open = new ArrayList<>(attempts.stream().map(Descent::new).toList());
        try (Certifier certifier =
                new Certifier(session.device(), problems, Math.min(open.size(), Design.LANES), true)) {
            while (!open.isEmpty()) {
                Iterator<Certifier.Verdict> verdicts = certifier
                        .judge(
                                open.stream()
                                        .mapToInt(each -> each.attempt.problem)
                                        .toArray(),
                                open.stream().map(each -> each.proposal).toArray(double[][]::new))
                        .iterator();
                session.watch.countRound();
                open.removeIf(each -> each.ends(verdicts.next()));
            }
        }
    }

    /** One attempt's steps. */
    private final class Descent {
        final Attempt attempt;
        double[] proposal;
        private final int fold;
        private final double lambda;
        private final double scale;
        private final boolean free;
        private final BitSet set = new BitSet();
        /** What the last step's model gained, over the null objective. */
        private double gain = Double.POSITIVE_INFINITY;

        private double leastGain = Double.POSITIVE_INFINITY;
        private double doubt;
        private int retreats;
        private int idle;

        Descent(Attempt attempt) {
            this.attempt = attempt;
            proposal = attempt.point;
            fold = problems.response(attempt.problem).fold();
            lambda = problems.lambdas()[attempt.problem];
            scale = problems.response(attempt.problem).nullObjective();
            free = problems.hasFreeUnknown(attempt.problem);
        }

        boolean ends(Certifier.Verdict verdict) {
            double[] from = attempt.point;
            double terms = Math.sqrt(Vectors.squaredNorm(Vectors.of(
                    training.shifts.length,
                    j -> from[j] * coordinates.units()[fold][j] * training.size(fold, j, false))));
            double noise = 1e-14 * attempt.objective
                    + 1e-15 * terms * Math.sqrt(attempt.objective)
                    + Math.pow(1e-15 * terms, 2);
            if (proposal != from && !(verdict.objective() <= attempt.objective + noise)) {
                double[] to = proposal;
                proposal = Vectors.of(from.length, j -> from[j] + (to[j] - from[j]) / 3);
                attempt.ending = session.limit(attempt);
                return ++retreats > MOST_RETREATS || attempt.ending != Ending.STALLED;
            }
            boolean fell = verdict.objective() < attempt.objective - noise;
            retreats = 0;
            attempt.point = proposal;
            attempt.accept(verdict);
            attempt.gapThroughFactor = false;
            if (problems.separates(attempt.problem, attempt.point, attempt.objective)) {
                attempt.ending = Ending.UNBOUNDED;
                return true;
            }
            boolean exhaustive = session.family == Family.LSTSQ;
            if (scale == 0 || !free && !exhaustive && attempt.certificate <= tolerance) {
                return true;
            }

            double bound = attempt.objective / scale;
            boolean proven = (exhaustive || !isAtFloor(attempt)) && step(verdict.gradient());
            idle = fell || gain < leastGain / 4 ? 0 : idle + 1;
            leastGain = Math.min(leastGain, gain);
            // A row far from the others can make a logistic step look like the last, until the step is far smaller.
            boolean settled = idle >= (proven ? 2 : IDLE_STEPS)
                    || proposal == attempt.point
                    || proven && gain <= (exhaustive ? 1e-32 : tolerance * (quadratic ? 0.1 : 1e-6));
            bound = Math.min(
                    bound, !proven ? bound : doubt + (quadratic ? gain : settled ? 2 * gain : Math.sqrt(gain)));
            if (free && attempt.certificate <= tolerance) {
                attempt.certificate = Math.max(attempt.certificate, bound);
            } else if (free || bound < attempt.certificate) {
                attempt.certificate = bound;
                attempt.gapThroughFactor = true;
            }
            attempt.ending = session.limit(attempt);
            if (settled || attempt.ending != Ending.STALLED) {
                return true;
            }
            attempt.rounds++;
            attempt.iterations++;
            return false;
        }

        /** Makes the next proposal. Returns whether no step on any unknowns could gain more. */
        private boolean step(double[] lossGradient) {
            double[] x = attempt.point;
            double[] gradient = Vectors.of(
                    x.length, j -> lossGradient[j] + lambda * coordinates.l2()[fold][j] * x[j]);
            double[] slopes = Vectors.of(
                    x.length,
                    j -> coordinates.units()[fold][j] == 0
                            ? Double.NEGATIVE_INFINITY
                            : coordinates.descent(fold, j, lambda, x[j], gradient[j]) / norm(fold, j));
            int[] inside = IntStream.range(0, x.length)
                    .filter(j -> coordinates.units()[fold][j] != 0 && coordinates.inside(fold, j, lambda, x[j]))
                    .toArray();
            Arrays.stream(inside).forEach(set::set);
            double reach = Double.isFinite(gain) ? reach() : 1e-9 * Math.sqrt(scale);
            int[] near = Polish.descending(
                    IntStream.range(0, x.length)
                            .filter(j -> !set.get(j)
                                    && slopes[j] > (x.length <= LEAST_GROWTH ? Double.NEGATIVE_INFINITY : -reach)),
                    j -> slopes[j]);
            Arrays.stream(near).limit(Math.max(LEAST_GROWTH, set.cardinality())).forEach(set::set);
            boolean exact;
            if (set.isEmpty()) {
                gain = 0;
                exact = true;
            } else if (canFactor(set.cardinality())) {
                exact = stepByFactor(gradient);
            } else {
                set.clear();
                IntStream.concat(
                                Arrays.stream(inside),
                                IntStream.range(0, x.length).filter(j -> slopes[j] > 0))
                        .forEach(set::set);
                exact = stepByProducts(gradient);
            }
            attempt.lastStep = Vectors.of(x.length, j -> proposal[j] - x[j]);
            return exact && IntStream.range(0, x.length).allMatch(j -> set.get(j) || slopes[j] + reach() <= 0);
        }

        /** The most that the step changes the gradient of a unit column. */
        private double reach() {
            return Math.sqrt(2 * gain * scale);
        }

        private boolean stepByFactor(double[] gradient) {
            Hessian hessian = last;
            if (hessian != null
                    && hessian.serves(attempt.problem)
                    && hessian.set.length <= 2 * set.cardinality() + LEAST_GROWTH
                    && canFactor(hessian.set.length + set.cardinality())) {
                Arrays.stream(hessian.set).forEach(set::set);
            }
            int[] chosen = set.stream().toArray();
            if (hessian == null || !hessian.serves(attempt.problem) || !Arrays.equals(hessian.set, chosen)) {
                hessian = new Hessian(session.device(), problems, rows, training, attempt, chosen);
                last = hessian;
            }
            if (lambda == 0) {
                noteDependent(attempt, chosen, hessian.factor());
            }
            QrActiveSet solver = new QrActiveSet(
                    hessian.factor(),
                    Vectors.pick(gradient, chosen),
                    Vectors.pick(attempt.point, chosen),
                    coordinates.select(chosen, fold),
                    lambda);
            boolean exact = solver.solve(session.watch);
            gain = solver.gain / scale;
            doubt = PivotedFactor.doubt(solver.smallestPivot()) * attempt.objective / scale;
            attempt.weakest =
                    doubt > tolerance / 100 ? Vectors.scatter(solver.weakest(), chosen, gradient.length) : null;
            proposal = attempt.point.clone();
            IntStream.range(0, chosen.length).forEach(k -> proposal[chosen[k]] = solver.x[k]);
            return exact;
        }

        /** Each unknown's piece is taken to go on for ever, which can only overstate the gain. */
        private boolean stepByProducts(double[] gradient) {
            int[] chosen = set.stream().toArray();
            double[] x = attempt.point;
            double[] sides = Vectors.of(
                    chosen.length, k -> Math.signum(x[chosen[k]] != 0 ? x[chosen[k]] : -gradient[chosen[k]]));
            double[] slope = Vectors.of(
                    chosen.length,
                    k -> gradient[chosen[k]] + sides[k] * lambda * coordinates.l1()[fold][chosen[k]]);
            double[] step = new Hessian(session.device(), problems, rows, training, attempt, chosen)
                    .newtonStep(
                            slope, Rounding.negligibleGradient(tolerance, chosen.length) * Math.sqrt(2 * scale), () -> {
                                session.watch.countRound();
                                attempt.rounds++;
                                return session.limit(attempt) == Ending.STALLED;
                            });
            if (step == null) {
                return false;
            }
            gain = Math.max(0, -Kernels.fastest().dot(slope, step, 0, step.length)) / 2 / scale;
            proposal = x.clone();
            for (int k = 0; k < chosen.length; k++) {
                int j = chosen[k];
                double end = coordinates.pieceEnd(fold, j, lambda, sides[k], step[k]);
                proposal[j] = step[k] < 0 ? Math.max(end, x[j] + step[k]) : Math.min(end, x[j] + step[k]);
            }
            return true;
        }
    }
}
