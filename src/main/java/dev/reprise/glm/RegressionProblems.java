package dev.reprise.glm;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Smoothable;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A loss with a penalty. Each problem is one response at one λ. */
public record RegressionProblems(
        SmoothPart loss, Coordinates coordinates, List<Response> responses, int[] responseOf, double[] lambdas)
        implements Smoothable {

    @Override
    public int count() {
        return lambdas.length;
    }

    @Override
    public int dimension() {
        return coordinates.count();
    }

    public Response response(int problem) {
        return responses.get(responseOf[problem]);
    }

    /** A problem's row of the penalty. */
    public int tariff(int problem) {
        return coordinates.tariff(response(problem));
    }

    /** Each response's chosen problems, from the largest penalty down. */
    public List<List<Integer>> paths(IntStream chosen) {
        return List.copyOf(chosen.boxed()
                .sorted(Comparator.comparingDouble(k -> -lambdas[k]))
                .collect(Collectors.groupingBy(k -> responseOf[k], TreeMap::new, Collectors.toList()))
                .values());
    }

    /** The largest that a unit column's gradient can be at the null model. */
    double gradientScale(int problem) {
        return Math.sqrt(2 * response(problem).nullObjective());
    }

    /** Whether an unknown, an intercept aside, has no penalty and no bound on some side, so that no gap can be stated. */
    public boolean hasFreeUnknown(int problem) {
        int columns = dimension() - loss.intercepts();
        double least = Penalty.NEGLIGIBLE_L1 * gradientScale(problem);
        for (int j = 0; j < columns; j++) {
            if (isFree(problem, j, least)) {
                return true;
            }
        }
        return false;
    }

    /** Those unknowns, and an intercept if it is one. */
    public int[] freeUnknowns(int problem) {
        double least = Penalty.NEGLIGIBLE_L1 * gradientScale(problem);
        return IntStream.range(0, dimension())
                .filter(j -> isFree(problem, j, least))
                .toArray();
    }

    private boolean isFree(int problem, int j, double leastPrice) {
        int fold = response(problem).fold();
        return lambdas[problem] * coordinates.penalty().l1(tariff(problem), j) <= leastPrice
                && lambdas[problem] * coordinates.penalty().l2(tariff(problem), j) <= Penalty.NEGLIGIBLE_L2
                && coordinates.units()[fold][j] != 0
                && Double.isInfinite(coordinates.penalty().upper(fold, j)
                        - coordinates.penalty().lower(fold, j));
    }

    /** Whether a point separates the classes at no penalty, so that any multiple of it is better. */
    public boolean separates(int problem, double[] x, double objective) {
        int fold = response(problem).fold();
        Penalty penalty = coordinates.penalty();
        return objective * response(problem).weight() < loss.separatingLoss()
                && lambdas[problem] * penalty.value(tariff(problem), x) == 0
                && IntStream.range(0, x.length)
                        .allMatch(j -> x[j] == 0
                                || Double.isInfinite(x[j] > 0 ? penalty.upper(fold, j) : penalty.lower(fold, j)));
    }

    /** Whether the loss has a smoothing of its own. Otherwise the penalty's corners are rounded. */
    boolean smoothsLoss() {
        return loss.smoothingGap() > 0;
    }

    private DoubleStream prices(int problem) {
        return IntStream.range(0, dimension())
                .mapToDouble(j -> lambdas[problem] * coordinates.penalty().l1(tariff(problem), j));
    }

    @Override
    public double smoothingGap(int problem) {
        return smoothsLoss() ? loss.smoothingGap() : prices(problem).sum() / 2;
    }

    @Override
    public double smoothedLipschitz(int problem, double lipschitz, double width) {
        return smoothsLoss()
                ? lipschitz / (1 + width)
                : lipschitz + prices(problem).max().orElse(0) / width;
    }

    @Override
    public RegressionOracle bind(Steps steps) {
        return new RegressionOracle(
                steps,
                this,
                fold -> new HostTables(this, steps, fold),
                response -> steps.choice(
                        responses.stream().map(Response::nullGradient).toArray(double[][]::new), response));
    }

    /** For a batch whose lanes all have one problem. */
    public SmoothPart.Lanes lanesOf(Steps steps, int problem) {
        RegressionOracle oracle = bind(steps);
        steps.preset(lane -> oracle.assign(lane, problem));
        return oracle.lanes();
    }

    /** Each is uploaded if a formula asks for it. */
    private record HostTables(RegressionProblems problems, Steps steps, Field fold) implements SmoothPart.Tables {
        @Override
        public Expr centres() {
            return steps.choice(problems.coordinates.centres(), fold);
        }

        @Override
        public Expr units() {
            return steps.choice(problems.coordinates.units(), fold);
        }

        @Override
        public Penalty.Formulas penalty(Expr lambda, Expr mix) {
            return problems.coordinates
                    .penalty()
                    .bind(steps, mix.times(problems.coordinates.units().length).plus(fold), lambda);
        }
    }
}
