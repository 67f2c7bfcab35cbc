package dev.reprise.solve.many;

import dev.reprise.device.Device;
import dev.reprise.device.Workers;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Summary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes the problems that fill one {@link SmallBatch} down their penalties. A problem is one target of a part, with a lane for all its rows and one for each fold. */
final class Wave implements AutoCloseable {
    private static final int MOST_ROUNDS = 40;

    /** A Gram matrix does not give a smaller squared pivot to enough digits for one step to mend. */
    static final double LEAST_PIVOT = 1e-9;

    /** After a Newton step this short beside the point, the next would be rounding. Along a direction that separates rows they never shrink. */
    static final double SETTLED = 1e-6;

    /** One target of a part. */
    record Problem(int number, Part part, int target) {}

    final SmallBatch batch;
    private final LaneRows rows;
    private final int width;
    private final boolean[] failed;
    private final long[] rounds;

    Wave(Device device, SmallBatch.Layout layout) {
        batch = new SmallBatch(device, layout);
        rows = new LaneRows(batch);
        width = layout.lanes();
        failed = new boolean[width];
        rounds = new long[width];
    }

    /** An answer for each problem; null for one that needs more care than lanes can give. */
    List<@Nullable Answer> solve(
            Context context, SmallModel model, SmallData data, List<Problem> problems, Workers workers) {
        int each = data.folds() + 1;
        rows.load(
                data,
                IntStream.range(0, problems.size() * each)
                        .mapToObj(k ->
                                new LaneRows.Lane(problems.get(k / each).part, problems.get(k / each).target, k % each))
                        .toList(),
                workers);
        for (int lane = 0; lane < width; lane++) {
            failed[lane] = lane >= problems.size() * each || rows.degenerate[lane];
        }
        findNullModels(context, model);
        double[][] lambdas = lambdas(model, problems, each);
        int count = model.penalties().count();
        Answer.Solution[][] fits = new Answer.Solution[problems.size()][count];
        double[][][] losses = new double[problems.size()][data.folds()][count];
        for (int place : Vectors.descending(IntStream.range(0, count), k -> lambdas[0][k])) {
            for (int lane = 0; lane < problems.size() * each; lane++) {
                // Least squares brings the weights of all a problem's rows to a mean of 1, and sums its loss.
                double lambda = lambdas[lane / each][place]
                        / (model.leastSquares()
                                ? problems.get(lane / each).part.size() * rows.trained[lane] / rows.whole[lane]
                                : 1);
                batch.l1.set(lane, lambda * model.l1Ratio());
                batch.l2.set(lane, lambda * (1 - model.l1Ratio()));
            }
            converge(
                    context,
                    SmallBatch.Held.NONE,
                    lane -> batch.certificate.get(lane) <= context.tolerance() * Runs.MARGIN
                            && (batch.freeGradient.get(lane) == 0 && !model.leastSquares()
                                    || batch.stride.get(lane) <= SETTLED));
            double[] points = batch.points();
            for (int k = 0; k < problems.size(); k++) {
                fits[k][place] = solution(
                        context,
                        model,
                        data.names().get(problems.get(k).target),
                        problems.get(k).part,
                        lambdas[k][place],
                        points,
                        k * each);
                for (int fold = 1; fold < each; fold++) {
                    losses[k][fold - 1][place] = batch.heldOut.get(k * each + fold);
                }
            }
        }
        List<@Nullable Answer> answers = new ArrayList<>();
        for (int k = 0; k < problems.size(); k++) {
            int first = k * each;
            List<Answer.HeldOut> curve = each == 1
                    ? List.of()
                    : List.of(new Answer.HeldOut(
                            fits[k][0].target(),
                            lambdas[k],
                            losses[k],
                            Arrays.copyOfRange(rows.judging, first + 1, first + each),
                            true));
            answers.add(
                    anyFailed(first, each)
                            ? null
                            : new Answer(Arrays.asList(fits[k]), curve, new int[] {count}, new double[0]));
        }
        return answers;
    }

    /** Whether the rounding of an intercept's terms could matter beside the loss that is allowed. */
    static boolean cancels(double terms, double allowed) {
        return !(Math.pow(Math.ulp(1.0) * terms, 2) <= 1e-8 * allowed);
    }

    private boolean anyFailed(int first, int count) {
        for (int lane = first; lane < first + count; lane++) {
            if (failed[lane]) {
                return true;
            }
        }
        return false;
    }

    /** Leaves each lane where a huge λ would, with the null model's loss known. */
    private void findNullModels(Context context, SmallModel model) {
        batch.state(model);
        Stream.of(batch.l1, batch.l2, batch.moves).forEach(field -> Arrays.fill(field.values(), 0));
        Arrays.fill(batch.held.values(), SmallBatch.Held.ALL.ordinal());
        Arrays.fill(batch.fresh.values(), 1);
        batch.start();
        Arrays.fill(batch.fresh.values(), 0);
        if (batch.layout.offsets() && model.intercept()) {
            converge(context, SmallBatch.Held.ALL, lane -> batch.stride.get(lane) <= SETTLED);
        }
        if (model.penalties().list() == null && model.hasFreeColumns()) {
            converge(context, SmallBatch.Held.PENALIZED, lane -> batch.stride.get(lane) <= SETTLED);
        }
        for (int lane = 0; lane < width; lane++) {
            failed[lane] |= !(batch.nullLoss.get(lane) > 1e-200 && batch.nullLoss.get(lane) < 1e200);
        }
    }

    /** A path starts where its problem's first lane says. Ridge has no such λ, so as in glmnet ρ counts as at least 0.001. */
    private double[][] lambdas(SmallModel model, List<Problem> problems, int each) {
        double[] listed = model.penalties().list();
        double[][] shapes = listed != null
                ? new double[0][]
                : new double[][] {
                    model.penalties().from(1, false), model.penalties().from(1, true)
                };
        return IntStream.range(0, problems.size())
                .mapToObj(k -> {
                    if (listed != null) {
                        return listed;
                    }
                    double largest = batch.largest.get(k * each) / Math.max(model.l1Ratio(), 1e-3);
                    failed[k * each] |= !(largest > 0 && Double.isFinite(largest));
                    double[] shape = shapes[problems.get(k).part.size() < model.columns() ? 1 : 0];
                    return failed[k * each] ? shape : Vectors.of(shape.length, place -> largest * shape[place]);
                })
                .toArray(double[][]::new);
    }

    /** A lane that is done stands still, so that its answer does not depend on its neighbours. */
    private void converge(Context context, SmallBatch.Held held, IntPredicate done) {
        Arrays.fill(batch.held.values(), held.ordinal());
        boolean open = false;
        for (int lane = 0; lane < width; lane++) {
            batch.moves.set(lane, failed[lane] ? 0 : 1);
            open |= !failed[lane];
        }
        for (int round = 1; open; round++) {
            batch.round();
            boolean last = round == MOST_ROUNDS || context.watch().stop() != null;
            open = false;
            for (int lane = 0; lane < width; lane++) {
                if (batch.moves.get(lane) == 1) {
                    boolean ended = done.test(lane);
                    failed[lane] = !(batch.weakest.get(lane) > LEAST_PIVOT) || !ended && last;
                    rounds[lane] = round;
                    batch.moves.set(lane, ended || failed[lane] ? 0 : 1);
                    open |= !ended && !failed[lane];
                }
            }
            context.watch().countRound();
        }
    }

    private Answer.Solution solution(
            Context context, SmallModel model, String target, Part part, double lambda, double[] points, int lane) {
        int columns = model.columns();
        int count = 0;
        for (int j = 0; j < columns; j++) {
            count += points[j * width + lane] != 0 ? 1 : 0;
        }
        int[] index = new int[count];
        double[] value = new double[count];
        double intercept = points[columns * width + lane] + rows.centres[lane];
        double terms = 0;
        for (int j = 0, k = 0; k < count; j++) {
            if (points[j * width + lane] != 0) {
                index[k] = j;
                value[k] = points[j * width + lane];
                intercept -= value[k] * rows.shifts[lane][j];
                terms += Math.abs(value[k++] * rows.shifts[lane][j]);
            }
        }
        failed[lane] |= cancels(terms, context.tolerance() * batch.nullLoss.get(lane));
        boolean byGradient = model.leastSquares() || batch.freeGradient.get(lane) > 0;
        Answer.Solution fit = Answer.Solution.converged(
                target,
                lambda,
                intercept,
                new NonZeros(columns, index, value),
                batch.objective.get(lane) * (model.leastSquares() ? part.size() : 1),
                byGradient ? Evidence.GRADIENT_NORM : Evidence.DUALITY_GAP,
                batch.certificate.get(lane),
                rounds[lane],
                Summary.NONE);
        return model.leastSquares() ? fit.explaining(2 * batch.nullLoss.get(lane) * part.size(), part.size()) : fit;
    }

    @Override
    public void close() {
        batch.close();
    }
}
