package dev.reprise.solve;

import dev.reprise.device.Device;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** A regression's problems, with the rows that they are on and the solve that they belong to. It never changes. */
public final class PathProblem {
    public final Context context;
    public final RegressionProblems problems;
    public final RowLoss loss;
    public final TrainingSet training;
    public final Labels labels;
    public final double tolerance;
    public final Device device;
    public final Penalty penalty;

    /** All the columns, where the rows are; and how many of the unknowns are theirs. */
    public final Shape data;

    public final int columns;

    /** The problems must be of a loss on the rows. */
    public PathProblem(
            Context context, RegressionProblems problems, TrainingSet training, Labels labels, double tolerance) {
        this.context = context;
        this.problems = problems;
        this.training = training;
        this.labels = labels;
        this.tolerance = tolerance;
        loss = (RowLoss) problems.loss();
        device = context.device();
        penalty = problems.coordinates().penalty();
        data = training.shape(loss.rows().speeds(device));
        columns = training.shifts.length;
    }

    public PathProblem with(Context other) {
        return new PathProblem(other, problems, training, labels, tolerance);
    }

    public PathProblem with(RegressionProblems others, double aim) {
        return new PathProblem(context, others, training, labels, aim);
    }

    public Response response(int problem) {
        return problems.response(problem);
    }

    public int fold(int problem) {
        return response(problem).fold();
    }

    /** A response's row of the penalty. */
    public int tariff(Response response) {
        return problems.coordinates().tariff(response);
    }

    public int tariff(int problem) {
        return problems.tariff(problem);
    }

    public double lambda(int problem) {
        return problems.lambdas()[problem];
    }

    /** What its certificate is measured against. */
    public double scale(int problem) {
        return response(problem).nullObjective();
    }

    public double[] units(int fold) {
        return problems.coordinates().units()[fold];
    }

    public double[] centres(int fold) {
        return problems.coordinates().centres()[fold];
    }

    /** Whether the penalty has no corner, and the point is on no bound. */
    public boolean isSmoothAt(Iterate iterate) {
        int tariff = tariff(iterate.problem());
        double[] x = iterate.point();
        return IntStream.range(0, x.length)
                .filter(j -> units(fold(iterate.problem()))[j] != 0)
                .allMatch(j -> lambda(iterate.problem()) * penalty.l1(tariff, j) == 0
                        && x[j] > penalty.lower(tariff, j)
                        && x[j] < penalty.upper(tariff, j));
    }

    public Shape shape(int[] unknowns) {
        return training.shape(data.speeds(), unknowns);
    }

    /**
     * Measures iterates. Where a pass for each would take long, neighbours that have one response and one point share the first's.
     * No objective is below 0, so that is then their bound.
     */
    public List<Iterate> certifyAlike(List<Iterate> iterates) {
        boolean apart = context.pathRoutes().checksEach(data, iterates.size());
        IntPredicate leads = k -> apart || k == 0 || !isAlike(iterates.get(k), iterates.get(k - 1));
        List<Iterate> leaders = IntStream.range(0, iterates.size())
                .filter(leads)
                .mapToObj(iterates::get)
                .toList();
        Iterator<Iterate> measured = Runs.certify(context, problems, leaders).iterator();
        List<Iterate> found = new ArrayList<>();
        for (int k = 0; k < iterates.size(); k++) {
            found.add(
                    leads.test(k)
                            ? measured.next()
                            : following(
                                    iterates.get(k),
                                    found.get(k - 1),
                                    penalty.value(
                                            tariff(iterates.get(k).problem()),
                                            found.get(k - 1).point())));
        }
        return found;
    }

    private boolean isAlike(Iterate one, Iterate other) {
        return response(one.problem()).equals(response(other.problem())) && Arrays.equals(one.point(), other.point());
    }

    /** An iterate at the point of another of its response, where the penalty at λ = 1 is {@code price}. */
    public Iterate following(Iterate iterate, Iterate before, double price) {
        int k = iterate.problem();
        double objective = before.objective() + (lambda(k) - lambda(before.problem())) * price;
        return iterate.atPointOf(before)
                .withObjective(objective)
                .withTrueGap(objective == 0 ? 0 : objective / scale(k));
    }
}
