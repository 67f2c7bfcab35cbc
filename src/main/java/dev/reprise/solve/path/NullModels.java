package dev.reprise.solve.path;

import dev.reprise.device.Batch;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.glm.Coupling;
import dev.reprise.glm.Family;
import dev.reprise.glm.NullTerms;
import dev.reprise.glm.Response;
import dev.reprise.glm.Rows;
import dev.reprise.glm.family.Pinball;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.TrainingSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds each response's model with no columns: in closed form, or as the root of its slope. */
final class NullModels {
    private static final int MOST_PASSES = 300;

    /** A loss that is this small beside its target is only rounding, and is no measure for a certificate. */
    private static final double LEAST_LOSS = 1e-9;

    /** A quantile's loss is rounded to this share of what the tolerance allows. */
    static final double ROUNDED_SHARE = 0.02;

    /** The family for the solvers, and every response with it, by fold and then target. */
    final Family family;

    final List<Response> responses = new ArrayList<>();

    private final Context context;
    private final Rows rows;
    private final TrainingSet training;
    private final RegressionModel model;
    private final int targets;
    private final double[] intercepts;
    private final double[] losses;
    private final double[] constants;

    /** The rows and the moments are those of one output. */
    NullModels(Context context, Rows rows, TrainingSet training, Labels labels, RegressionModel model) {
        this.context = context;
        this.rows = rows;
        this.training = training;
        this.model = model;
        targets = labels.targets().size();
        int count = targets * training.targets.size();
        intercepts = new double[count];
        losses = new double[count];
        constants = new double[count];
        IntStream.range(0, count).forEach(k -> guess(k, labels));
        Coupling coupling = model.family().coupling().orElse(null);
        for (int fold = 0; coupling != null && fold < count; fold++) {
            Coupling.Empty empty = coupling.withoutColumns(rows.resident().host(), fold);
            losses[fold] = empty.loss() / training.targets.get(fold).weight();
            constants[fold] = empty.constant() / training.targets.get(fold).weight();
        }
        boolean measured = coupling == null && (training.source.hasOffsets() || Double.isNaN(losses[0]));
        if (measured) {
            search(
                    model.family(),
                    k -> model.family().typicalPredictor(Math.sqrt(variance(k)) + LEAST_LOSS * Math.abs(mean(k))));
        }
        int stacks = targets / model.outputs();
        double[] floors =
                Vectors.of(count, k -> measured ? LEAST_LOSS * model.family().typicalLoss(mean(k)) : 0);
        double[] scales = Vectors.of(count, k -> Math.max(losses[k], floors[k]));
        family = model.family()
                .piecewiseLinear()
                .<Family>map(exact -> rounded(exact, scales, stacks))
                .orElse(model.family());
        for (int k = 0; k < count / model.outputs(); k++) {
            int first = k / stacks * targets + k % stacks;
            int[] own = IntStream.range(0, model.outputs())
                    .map(output -> first + output * stacks)
                    .toArray();
            double loss = Arrays.stream(Vectors.pick(scales, own)).sum();
            double unit = family.unit(new Family.NullModel(
                    Arrays.stream(own).mapToDouble(this::mean).average().orElseThrow(), loss));
            responses.add(new Response(
                    k % stacks,
                    k / stacks,
                    0,
                    unit * training.targets.get(k / stacks).weight(),
                    Vectors.pick(intercepts, own),
                    loss / unit,
                    new double[0],
                    unit,
                    Arrays.stream(Vectors.pick(constants, own)).sum()));
        }
    }

    private double mean(int k) {
        return training.targets.get(k / targets).means()[k % targets];
    }

    private double variance(int k) {
        return Math.pow(training.targets.get(k / targets).deviation(k % targets), 2);
    }

    private void guess(int k, Labels labels) {
        Family given = model.family();
        String refusal = variance(k) > 0 ? null : given.constantTarget(mean(k));
        if (refusal != null) {
            throw new Refusal("the target '" + labels.targets().get(k % targets) + "' " + refusal
                    + (k < targets ? " in the rows with any weight" : " outside fold " + k / targets));
        }
        Moments moments = training.targets.get(k / targets);
        Family.NullModel empty =
                given.nullModel(mean(k), moments.squares()[k % targets] / moments.weight(), model.intercept());
        intercepts[k] = model.intercept() ? given.link(empty.mean()) : 0;
        losses[k] = given.sharesOutputs() && !model.intercept()
                ? Math.log(model.outputs()) / model.outputs()
                : empty.loss();
    }

    /** Every fold must be served, so a width follows the least of their losses. Ties then share the null model's slope. */
    private Pinball rounded(Pinball exact, double[] scales, int stacks) {
        double share = ROUNDED_SHARE * Math.max(1e-13, context.tolerance());
        Pinball rounded = new Pinball(
                exact.quantiles(),
                Vectors.of(
                        targets,
                        t -> share
                                * IntStream.range(0, scales.length)
                                        .filter(k -> k % stacks == t % stacks)
                                        .mapToDouble(k -> scales[k])
                                        .min()
                                        .orElseThrow()));
        search(rounded, k -> rounded.widths()[k % targets]);
        return rounded;
    }

    /** Newton steps, which double their reach until the root is bracketed, and then give way to halving when they gain too little. */
    private void search(Family used, IntToDoubleFunction firstReach) {
        Steps steps = new Steps();
        Rows.Lane lane = new Rows.Lane(steps.input(), steps.input(), steps.input());
        Field intercept = steps.input();
        try (Rows narrow = rows.withoutColumns()) {
            Rows.Sums sums = narrow.pass(steps, new NullTerms(used), steps.state(1), intercept.negated(), lane, true);
            List<Field> reports = Stream.concat(Stream.of(sums.loss(), sums.slope()), sums.forGap().stream())
                    .map(steps::report)
                    .toList();
            int lanes = steps.lanesThatFit(context.device(), intercepts.length, 0);
            try (Batch batch = steps.open(context.device(), lanes)) {
                for (int first = 0; first < intercepts.length; first += lanes) {
                    List<Root> roots = IntStream.range(first, Math.min(intercepts.length, first + lanes))
                            .mapToObj(k -> new Root(k, firstReach.applyAsDouble(k)))
                            .toList();
                    for (int pass = 0; pass < MOST_PASSES && roots.stream().anyMatch(root -> !root.found); pass++) {
                        for (int k = 0; k < roots.size(); k++) {
                            lane.target().set(k, roots.get(k).number % targets);
                            lane.fold().set(k, Math.floorDiv(roots.get(k).number, targets));
                            intercept.set(k, intercepts[roots.get(k).number]);
                        }
                        batch.run(roots.size());
                        for (int k = 0; k < roots.size(); k++) {
                            int own = k;
                            roots.get(k)
                                    .learn(reports.stream()
                                            .mapToDouble(report -> report.get(own))
                                            .toArray());
                        }
                    }
                }
            }
        }
    }

    private final class Root {
        final int number;
        boolean found;

        private final double resolution;
        private double reach;
        private double low = Double.NEGATIVE_INFINITY;
        private double high = Double.POSITIVE_INFINITY;
        private double lastStep = Double.POSITIVE_INFINITY;

        Root(int number, double reach) {
            this.number = number;
            this.reach = reach;
            resolution = 1e-13 * reach;
        }

        /** From the sums of the loss, the slope, the curvature and the constant. */
        void learn(double[] sums) {
            double at = intercepts[number];
            double weight = training.targets.get(number / targets).weight();
            losses[number] = sums[0] / weight;
            constants[number] = sums[3] / weight;
            low = sums[1] < 0 ? at : low;
            high = sums[1] > 0 ? at : high;
            double step = Math.copySign(Math.min(reach, Math.abs(sums[1] / sums[2])), -sums[1]);
            boolean slow = Math.abs(step) > lastStep / 2;
            if (Double.isFinite(high - low) && (slow || !(at + step >= low && at + step <= high))) {
                step = (low + high) / 2 - at;
            } else if (slow) {
                step = Math.copySign(reach, step);
            }
            reach *= 2;
            lastStep = Math.abs(step);
            found |= !model.intercept() || !(lastStep > Math.max(resolution, Math.ulp(at)));
            intercepts[number] += found ? 0 : step;
        }
    }
}
