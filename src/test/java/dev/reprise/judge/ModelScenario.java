package dev.reprise.judge;

import dev.reprise.Sample;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LogLinear;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.Multinomial;
import dev.reprise.fit.Quantile;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.judge.Judge.Fault;
import dev.reprise.judge.Judge.Finding;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.SparseBuilder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One of the generator's problems with another family, several targets, an offset or groups; and its verdict. */
public final class ModelScenario {
    public enum Loss {
        SQUARED,
        LOGISTIC,
        MULTINOMIAL,
        POISSON,
        GAMMA,
        QUANTILE
    }

    public final Loss loss;
    Scenario base;
    double[][] targets;
    double[] offsets;
    int[] groups;
    boolean joint;
    double[] quantiles = {Double.NaN};

    private final SplittableRandom random;

    /** By whether the penalty is 0. */
    private final Map<Boolean, Boolean> separable = new HashMap<>();

    /** A default path has too many fits for each to be descended from. */
    int judgedEvery = 1;

    public ModelScenario(long seed) {
        this(seed, each -> each.columns() <= 14 && each.rows.length <= 160 && each.rows.length >= 12);
    }

    /** From the first of the generator's problems that suits. */
    ModelScenario(long seed, Predicate<Scenario> suits) {
        random = new SplittableRandom(31 * seed + 7);
        loss = Loss.values()[(int) (seed % Loss.values().length)];
        base = Stream.generate(() -> Generator.draw(3L * random.nextInt(1 << 30)))
                .filter(suits)
                .findFirst()
                .orElseThrow();
        base.pathLength = Math.min(base.pathLength, 5);
        base.tolerance = base.tolerance == null || loss == Loss.QUANTILE ? null : 1e-8;
        joint = loss == Loss.MULTINOMIAL ? random.nextInt(3) == 0 : random.nextInt(loss.ordinal() < 2 ? 2 : 6) == 0;
        targets = new double[joint && loss != Loss.MULTINOMIAL ? random.nextInt(2, 4) : 1][];
        if (loss != Loss.MULTINOMIAL && random.nextInt(3) == 0) {
            double level = loss == Loss.POISSON && random.nextBoolean() ? -8 : 0;
            offsets = Objective.vector(base.y.length, i -> level + random.nextGaussian());
        }
        Arrays.setAll(targets, this::target);
        if (random.nextInt(4) == 0 || loss.ordinal() < 2 && !joint && offsets == null) {
            int count = Math.max(1, base.columns() / 2);
            groups = random.nextBoolean()
                    ? random.ints(base.columns(), 0, count).toArray()
                    : random.ints(base.columns(), 0, count).sorted().toArray();
            base.factors = Objective.vector(groups.length, j -> base.factors[groups[j]]);
        }
        if (joint || groups != null) {
            Arrays.fill(base.lower, Double.NEGATIVE_INFINITY);
            Arrays.fill(base.upper, Double.POSITIVE_INFINITY);
        } else if (loss != Loss.QUANTILE && loss != Loss.SQUARED) {
            // The generator's bounds are in the units of its own target.
            double size = Sample.norm(base.y) / Math.sqrt(base.y.length) + Double.MIN_NORMAL;
            Arrays.setAll(base.lower, j -> base.lower[j] / size);
            Arrays.setAll(base.upper, j -> base.upper[j] / size);
        }
        quantiles = loss != Loss.QUANTILE ? quantiles : new double[][] {{0.5}, {0.1, 0.75}, {0.98}}[random.nextInt(3)];
    }

    double[] target(int number) {
        double[] score = AwkwardColumns.standardized(base.y);
        double noise = number == 0 ? 0 : 1;
        Arrays.setAll(score, i -> score[i] + noise * random.nextGaussian());
        double size = new double[] {0.2, 3, 3, 1e7}[random.nextInt(4)];
        double spread = random.nextBoolean() ? 0.3 : 2.5;
        List<Integer> order = IntStream.range(0, score.length)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> score[i]))
                .toList();
        int classes = loss == Loss.LOGISTIC ? 2 : random.nextInt(2, 5);
        double skew = random.nextBoolean() ? 1 : 3;
        return Objective.vector(score.length, i -> switch (loss) {
            case SQUARED, QUANTILE -> number == 0 ? base.y[i] : score[i] * Sample.norm(base.y);
            case LOGISTIC, MULTINOMIAL ->
                i < 3 ? i % classes : Math.floor(classes * Math.pow(order.indexOf(i) / (double) score.length, skew));
            case POISSON ->
                Math.floor(size * Math.exp(Math.min(4, score[i])) * -Math.log(random.nextDouble())) + (i < 3 ? 1 : 0);
            case GAMMA -> size * Math.exp(score[i] + spread * random.nextGaussian());
        });
    }

    void restate(Scenario other) {
        base = other;
        separable.clear();
    }

    /** The classes that have any weight. */
    double[] labels() {
        return IntStream.range(0, base.y.length)
                .filter(i -> base.weights == null || base.weights[i] > 0)
                .mapToDouble(i -> targets[0][i])
                .distinct()
                .sorted()
                .toArray();
    }

    int outputs() {
        return loss == Loss.MULTINOMIAL ? labels().length : targets.length;
    }

    public Result solve(Solver solver) {
        Regression<?> problem = switch (loss) {
            case SQUARED -> Lasso.defaults();
            case LOGISTIC -> Logistic.defaults();
            case MULTINOMIAL -> Multinomial.defaults();
            case POISSON -> LogLinear.poisson();
            case GAMMA -> LogLinear.gamma();
            case QUANTILE -> Quantile.defaults().quantiles(quantiles);
        };
        problem = groups == null
                ? problem
                : problem.groups(
                        Arrays.stream(groups).mapToObj(Integer::toString).toList());
        Dataset data = base.storage == Scenario.Storage.SPARSE
                ? Dataset.of(SparseBuilder.of(new DenseMatrix(base.rows, base.columns())), targets)
                : Dataset.of(base.rows, targets);
        data = base.weights == null ? data : data.weights(base.weights);
        data = base.folds == null ? data : data.folds(base.folds);
        return base.state(problem.joint(joint), solver).fit(offsets == null ? data : data.offsets(offsets));
    }

    /** The fits of each objective: one for each class, or for each target. */
    List<List<Fit>> together(Result result) {
        int each = result.fits().size() / outputs();
        return IntStream.range(0, each)
                .mapToObj(k -> IntStream.range(0, outputs())
                        .mapToObj(output -> result.fits()
                                .get(loss == Loss.MULTINOMIAL ? k * outputs() + output : output * each + k))
                        .toList())
                .toList();
    }

    public List<Finding> judge(Solver solver) {
        try {
            Result result = solve(solver);
            List<List<Fit>> all = together(result);
            List<Finding> findings = new ArrayList<>(IntStream.range(0, all.size())
                    .filter(k -> (all.size() - 1 - k) % judgedEvery == 0
                            || all.get(k).get(0).status() != Status.CONVERGED)
                    .limit(40)
                    .boxed()
                    .flatMap(k -> judge(result, all.get(k)))
                    .toList());
            if (base.folds != null) {
                findings.addAll(new FoldsOfModel(this, result, solver).findings());
            }
            return findings;
        } catch (BadInputException refused) {
            boolean oneClass = (loss == Loss.LOGISTIC || loss == Loss.MULTINOMIAL)
                    && Arrays.stream(targets)
                            .anyMatch(y -> IntStream.range(0, y.length)
                                            .filter(i -> base.weights == null || base.weights[i] > 0)
                                            .mapToDouble(i -> y[i])
                                            .distinct()
                                            .count()
                                    == 1);
            return oneClass ? List.of() : List.of(new Finding(Fault.UNSOLVED, refused.getMessage()));
        }
    }

    private boolean isSeparable(double lambda) {
        Separability separability = new Separability(base, lambda, outputs());
        double[] labels = labels();
        for (int i = 0; i < base.y.length; i++) {
            for (int k = 0; k < outputs(); k++) {
                int own = k;
                double y = targets[loss == Loss.MULTINOMIAL ? 0 : k][i];
                if (loss == Loss.MULTINOMIAL) {
                    separability.require(i, each -> (labels[each] == y ? 1 : 0) - (each == own ? 1 : 0));
                } else {
                    separability.require(i, each -> each != own ? 0 : y > 0 ? 1 : -1);
                }
                if (loss == Loss.POISSON && y > 0) {
                    separability.require(i, each -> each == own ? -1 : 0);
                }
            }
        }
        return loss != Loss.SQUARED && loss != Loss.GAMMA && loss != Loss.QUANTILE && separability.holds();
    }

    Stream<Finding> judge(Result result, List<Fit> fits) {
        Fit first = fits.get(0);
        SmoothedDescent judge = new SmoothedDescent(this, first.lambda(), first.quantile());
        double[] point = judge.point(fits);
        double value = judge.value(point, 0);
        double scale = judge.nullExcess();
        // Bounds that exclude 0 can make the objective so large that its own last bits exceed the tolerance.
        double rounding = judge.rounding(point, fits) + 4 * Math.ulp(value);
        double gain = value - judge.lowest(point, scale);
        String where = "at " + first.lambda() + ", " + first.status() + " with "
                + first.certificate().value() + ": can be lowered by " + gain / scale;
        List<Finding> findings = new ArrayList<>();
        if (!fits.stream()
                .map(Fit::coefficients)
                .allMatch(beta -> IntStream.range(0, beta.length)
                        .allMatch(j -> beta[j] >= base.lower[j] && beta[j] <= base.upper[j]))) {
            findings.add(new Finding(Fault.BROKEN_BOUND, where));
        }
        if (!(Math.abs(value + judge.constant() - first.objective())
                <= 1e-9 * (scale + value) + 1e-13 * Math.abs(judge.constant()) + rounding)) {
            findings.add(new Finding(
                    Fault.WRONG_OBJECTIVE,
                    where + ", " + first.objective() + " in place of " + (value + judge.constant())));
        }
        boolean excused = first.status() == Status.UNBOUNDED
                ? judge.separates(point)
                        || gain <= result.tolerance() * scale + rounding
                                && separable.computeIfAbsent(first.lambda() == 0, unused -> isSeparable(first.lambda()))
                : first.status() == Status.STALLED
                        && rounding > 0.01 * result.tolerance() * scale
                        && result.warnings().stream()
                                .anyMatch(warning -> warning.contains("double precision cannot certify"));
        if (first.status() == Status.CONVERGED ? !(gain <= result.tolerance() * scale + rounding) : !excused) {
            findings.add(
                    new Finding(first.status() == Status.CONVERGED ? Fault.CAN_BE_LOWERED : Fault.UNSOLVED, where));
        }
        return findings.stream();
    }

    @Override
    public String toString() {
        return loss + (joint ? " joint" : "") + (groups == null ? "" : " groups") + (offsets == null ? "" : " offset")
                + " " + outputs() + " outputs" + " of " + base;
    }
}
