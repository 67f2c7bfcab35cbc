package dev.reprise.judge;

import dev.reprise.judge.ModelScenario.Loss;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Draws models of the shapes on which a solver crawls, though it is right on small and easy ones. */
final class HardModels {
    enum Twist {
        HEAVY_TAILS,
        MANY_CLASSES,
        WEIGHTLESS_CLASS,
        NEARLY_DEPENDENT,
        WIDE_GROUP,
        JOINT_TARGETS
    }

    private final SplittableRandom random;
    private final Twist twist;
    private final ModelScenario model;
    private final int rows;

    private HardModels(long seed) {
        random = new SplittableRandom(97 * seed + 13);
        Loss loss = Loss.values()[(int) (seed % Loss.values().length)];
        List<Twist> own = switch (loss) {
            case MULTINOMIAL ->
                List.of(Twist.MANY_CLASSES, Twist.MANY_CLASSES, Twist.WEIGHTLESS_CLASS, Twist.WIDE_GROUP);
            case QUANTILE ->
                List.of(
                        Twist.NEARLY_DEPENDENT,
                        Twist.NEARLY_DEPENDENT,
                        Twist.HEAVY_TAILS,
                        Twist.WIDE_GROUP,
                        Twist.JOINT_TARGETS);
            default -> List.of(Twist.HEAVY_TAILS, Twist.WIDE_GROUP, Twist.JOINT_TARGETS);
        };
        twist = own.get(random.nextInt(own.size()));
        model = new ModelScenario(seed + 6_000_000_000L, this::suits);
        rows = model.base.y.length;
    }

    static ModelScenario draw(long seed) {
        HardModels drawn = new HardModels(seed);
        drawn.twist();
        drawn.addPathAndFolds();
        drawn.model.base.traits.add(drawn.twist.name());
        return drawn.model;
    }

    private boolean suits(Scenario base) {
        int height = base.rows.length;
        return switch (twist) {
            case WIDE_GROUP -> height >= 12 && base.columns() > height + 3 && base.columns() <= 40;
            case MANY_CLASSES -> height >= 100 && height <= 200 && base.columns() <= 5;
            case HEAVY_TAILS -> height >= 60 && base.columns() <= 10;
            case NEARLY_DEPENDENT ->
                height >= 30
                        && height <= 200
                        && base.columns() >= 3
                        && base.columns() <= 14
                        && base.traits.stream()
                                .anyMatch(trait -> trait.matches("NEAR_DUPLICATE|START_AND_END|POLYNOMIAL"));
            default -> height >= 30 && height <= 200 && base.columns() <= 10;
        };
    }

    /** Student's t with two degrees of freedom, which has no variance. */
    private double heavy() {
        return random.nextGaussian() / Math.sqrt(-Math.log(random.nextDouble()));
    }

    private void twist() {
        Scenario base = model.base;
        double[] y = model.targets[0];
        double[] score = AwkwardColumns.standardized(base.y);
        switch (twist) {
            case HEAVY_TAILS -> {
                double size = Math.sqrt(Basis.dot(base.y, base.y) / rows);
                Arrays.stream(base.rows).forEach(row -> row[0] *= 1 + Math.abs(heavy()));
                Arrays.setAll(y, i -> switch (model.loss) {
                    case SQUARED, QUANTILE -> y[i] + size * (1 + Math.abs(score[i])) * heavy();
                    case POISSON, GAMMA -> y[i] * Math.ceil(Math.abs(heavy()));
                    default -> y[i];
                });
            }
            case MANY_CLASSES -> {
                int classes = random.nextInt(6, 16);
                Arrays.setAll(y, i -> Math.floor(classes / (1 + Math.exp(-score[i] - random.nextGaussian()))));
            }
            case WEIGHTLESS_CLASS -> {
                double[] weights = base.weights == null ? Scenario.filled(rows, 1) : base.weights;
                double absent = random.nextInt(3) - 0.5;
                IntStream.range(3, rows).filter(i -> random.nextInt(5) == 0).forEach(i -> y[i] = absent);
                base.weights = Objective.vector(rows, i -> y[i] == absent ? 0 : weights[i]);
            }
            case WIDE_GROUP -> {
                model.groups = IntStream.range(0, base.columns())
                        .map(j -> Math.min(j, 3))
                        .toArray();
                Arrays.setAll(base.factors, j -> j < 3 ? base.factors[j] : 1);
                unbind();
            }
            case JOINT_TARGETS -> {
                model.joint = true;
                model.targets = IntStream.range(0, random.nextInt(2, 6))
                        .mapToObj(model::target)
                        .toArray(double[][]::new);
                unbind();
            }
            case NEARLY_DEPENDENT -> base.lambdas = random.nextBoolean() ? new double[1] : base.lambdas;
        }
    }

    private void unbind() {
        Arrays.fill(model.base.lower, Double.NEGATIVE_INFINITY);
        Arrays.fill(model.base.upper, Double.POSITIVE_INFINITY);
    }

    /** What users run most: the default path, often with folds. */
    private void addPathAndFolds() {
        Scenario base = model.base;
        if (random.nextInt(4) > 0 && (twist != Twist.NEARLY_DEPENDENT || base.lambdas == null)) {
            base.lambdas = null;
            base.pathLength = 100;
            base.pathDepth = rows < base.columns() ? 1e-2 : 1e-4;
            model.judgedEvery = 33;
        }
        int count = random.nextInt(3, 6);
        base.folds = random.nextBoolean() ? Objective.vector(rows, i -> i % count) : null;
        base.traits.removeIf(trait -> trait.startsWith("folds"));
        base.traits.add(base.folds == null ? "no folds" : "folds " + count);
    }
}
