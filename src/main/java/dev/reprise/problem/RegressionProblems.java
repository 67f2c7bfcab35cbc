package dev.reprise.problem;

import dev.reprise.device.Steps;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A loss with an elastic-net penalty and bounds. Each problem is one response at one λ. */
public record RegressionProblems(
        Loss loss, Coordinates coordinates, List<Response> responses, int[] responseOf, double[] lambdas)
        implements Smoothable {
    /** Below these, rounding in the gradient would spoil a gap, and the unknown counts as free. */
    static final double NEGLIGIBLE_L1 = 1e-10;

    static final double NEGLIGIBLE_L2 = 1e-15;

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

    /** The largest that a unit column's gradient can be at the null model. */
    double gradientScale(int problem) {
        return Math.sqrt(2 * response(problem).nullObjective());
    }

    /** Whether an unknown, an intercept aside, has no penalty and no bound on some side, so that no gap can be stated. */
    public boolean hasFreeUnknown(int problem) {
        int columns = dimension() - (loss instanceof LogisticLoss logistic && logistic.intercept() ? 1 : 0);
        double least = NEGLIGIBLE_L1 * gradientScale(problem);
        for (int j = 0; j < columns; j++) {
            if (isFree(problem, j, least)) {
                return true;
            }
        }
        return false;
    }

    /** Those unknowns, and an intercept if it is one. */
    public int[] freeUnknowns(int problem) {
        double least = NEGLIGIBLE_L1 * gradientScale(problem);
        return IntStream.range(0, dimension())
                .filter(j -> isFree(problem, j, least))
                .toArray();
    }

    private boolean isFree(int problem, int j, double leastPrice) {
        int fold = response(problem).fold();
        return lambdas[problem] * coordinates.l1()[fold][j] <= leastPrice
                && lambdas[problem] * coordinates.l2()[fold][j] <= NEGLIGIBLE_L2
                && coordinates.units()[fold][j] != 0
                && Double.isInfinite(coordinates.upper()[fold][j] - coordinates.lower()[fold][j]);
    }

    /** Whether a point separates the classes at no penalty, so that any multiple of it is better. */
    public boolean separates(int problem, double[] x, double objective) {
        int fold = response(problem).fold();
        return loss instanceof LogisticLoss logistic
                && lambdas[problem] * coordinates.penalty(fold, x) == 0
                && objective * response(problem).weight() < logistic.separatingLoss()
                && IntStream.range(0, x.length)
                        .allMatch(j -> x[j] == 0
                                || Double.isInfinite((x[j] > 0 ? coordinates.upper() : coordinates.lower())[fold][j]));
    }

    /** The logistic loss has a smoothing of its own. Otherwise Huber's function stands for |x|. */
    @Override
    public double smoothingGap(int problem) {
        return loss instanceof LogisticLoss
                ? Math.log(2)
                : lambdas[problem]
                        * Arrays.stream(coordinates.l1()[response(problem).fold()])
                                .sum()
                        / 2;
    }

    @Override
    public double smoothedLipschitz(int problem, double lipschitz, double width) {
        return loss instanceof LogisticLoss
                ? lipschitz / (1 + width)
                : lipschitz
                        + lambdas[problem]
                                * Arrays.stream(coordinates
                                                .l1()[response(problem).fold()])
                                        .max()
                                        .orElse(0)
                                / width;
    }

    @Override
    public RegressionOracle bind(Steps steps) {
        return new RegressionOracle(steps, this);
    }
}
