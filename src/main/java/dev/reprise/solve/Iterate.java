package dev.reprise.solve;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Work;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One problem's best point so far, and what is known of it. It never changes: each solver returns the iterates that it has reached. */
public final class Iterate implements Cloneable {
    private final int problem;
    private double[] point;
    private double objective = Double.POSITIVE_INFINITY;
    private double certificate = Double.POSITIVE_INFINITY;
    private double violation;
    private double residual = Double.NaN;
    private double heldOut;
    private double bound = Double.NEGATIVE_INFINITY;
    private double scale = 1;
    private Evidence evidence;
    private boolean trueGap;
    private Ending ending = Ending.OPEN;
    private Work work = Work.NONE;
    private double @Nullable [] weakest;

    public Iterate(int problem, double[] point, Evidence evidence) {
        this.problem = problem;
        this.point = point;
        this.evidence = evidence;
    }

    private Iterate with(Consumer<Iterate> change) {
        try {
            Iterate copy = (Iterate) clone();
            change.accept(copy);
            return copy;
        } catch (CloneNotSupportedException impossible) {
            throw new AssertionError(impossible);
        }
    }

    public int problem() {
        return problem;
    }

    public double[] point() {
        return point;
    }

    public double objective() {
        return objective;
    }

    public double certificate() {
        return certificate;
    }

    public double violation() {
        return violation;
    }

    double residual() {
        return residual;
    }

    public double heldOut() {
        return heldOut;
    }

    /** The best lower bound on the optimum. */
    public double bound() {
        return bound;
    }

    /** What a gap to the bound is measured against; 0 for the objective itself. */
    public double scale() {
        return scale;
    }

    public Evidence evidence() {
        return evidence;
    }

    /** Whether the certificate is a true gap, though there may be free unknowns. */
    public boolean hasTrueGap() {
        return trueGap;
    }

    public Ending ending() {
        return ending;
    }

    public Work work() {
        return work;
    }

    public long rounds() {
        return work.rounds();
    }

    /** The combination of unknowns that is too near to dependent for the tolerance; else the point itself. */
    public double[] weakest() {
        return weakest == null ? point : weakest;
    }

    public Iterate at(double[] other) {
        return with(copy -> copy.point = other);
    }

    public Iterate measured(Certifier.Verdict verdict) {
        return with(copy -> {
            copy.objective = verdict.objective();
            copy.certificate = verdict.certificate();
            copy.violation = verdict.violation();
            copy.heldOut = verdict.heldOut();
            copy.trueGap = false;
        });
    }

    public Iterate withObjective(double value) {
        return with(copy -> copy.objective = value);
    }

    public Iterate withCertificate(double value) {
        return with(copy -> copy.certificate = value);
    }

    public Iterate withTrueGap(double value) {
        return with(copy -> {
            copy.certificate = value;
            copy.trueGap = true;
        });
    }

    public Iterate withViolation(double value) {
        return with(copy -> copy.violation = value);
    }

    public Iterate withResidual(double value) {
        return with(copy -> copy.residual = value);
    }

    public Iterate withBound(double value) {
        return with(copy -> copy.bound = value);
    }

    public Iterate withScale(double value) {
        return with(copy -> copy.scale = value);
    }

    public Iterate withEvidence(Evidence value) {
        return with(copy -> copy.evidence = value);
    }

    public Iterate withWeakest(double @Nullable [] value) {
        return with(copy -> copy.weakest = value);
    }

    public Iterate ended(Ending value) {
        return with(copy -> copy.ending = value);
    }

    public Iterate after(Work more) {
        return with(copy -> copy.work = work.plus(more));
    }

    /** Its certificate is the gap to its bound, or its violation if that is larger. */
    public Iterate certifiedByBound() {
        return withCertificate(Math.max(violation, Math.abs(new Goal(0, 0, 0, scale).gap(objective, bound))));
    }

    /** The same point with no past, for work that does not count against the problem. */
    public Iterate afresh() {
        return new Iterate(problem, point, evidence).withObjective(objective);
    }

    /** Takes another's point, with all that is known of it. */
    public Iterate atPointOf(Iterate other) {
        return with(copy -> {
            copy.point = other.point;
            copy.objective = other.objective;
            copy.certificate = other.certificate;
            copy.heldOut = other.heldOut;
            copy.violation = other.violation;
            copy.trueGap = other.trueGap;
        });
    }

    /** Goes back to an earlier point if that had the better certificate. */
    public Iterate orEarlier(Iterate earlier) {
        return earlier.certificate < certificate && ending != Ending.UNBOUNDED ? atPointOf(earlier) : this;
    }

    /** The list with its chosen iterates replaced, in order, by what {@code solver} makes of them. It is not called if there are none. */
    public static List<Iterate> update(
            List<Iterate> all, Predicate<Iterate> chosen, UnaryOperator<List<Iterate>> solver) {
        int[] places = IntStream.range(0, all.size())
                .filter(k -> chosen.test(all.get(k)))
                .toArray();
        if (places.length == 0) {
            return all;
        }
        List<Iterate> found =
                solver.apply(Arrays.stream(places).mapToObj(all::get).toList());
        List<Iterate> result = new ArrayList<>(all);
        IntStream.range(0, places.length).forEach(k -> result.set(places[k], found.get(k)));
        return result;
    }

    public static List<Iterate> each(List<Iterate> all, UnaryOperator<Iterate> change) {
        return all.stream().map(change).toList();
    }

    /** The same, with what belongs to each from another list. */
    public static <T> List<Iterate> each(List<Iterate> all, List<T> others, BiFunction<Iterate, T, Iterate> change) {
        return IntStream.range(0, all.size())
                .mapToObj(k -> change.apply(all.get(k), others.get(k)))
                .toList();
    }

    public static double[][] points(List<Iterate> iterates) {
        return iterates.stream().map(Iterate::point).toArray(double[][]::new);
    }

    public static int[] problems(List<Iterate> iterates) {
        return iterates.stream().mapToInt(Iterate::problem).toArray();
    }
}
