package dev.reprise.spark;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LogLinear;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.Multinomial;
import dev.reprise.fit.Quantile;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.glm.Measure;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.ProblemKind;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/**
 * What is fitted to a label.
 *
 * @param classes their numbers; none for a label of numbers
 * @param quantile NaN unless it is a quantile regression
 */
record Statement(ProblemKind kind, List<Integer> classes, double quantile) implements Serializable {
    private static final int MOST_CLASSES = 1000;

    static Statement of(String family, double quantile) {
        ProblemKind kind = ProblemKind.named(family.equals("gaussian") ? "lasso" : family)
                .filter(each -> each.isRegression() && !each.has(ProblemKind.Trait.CLASSES))
                .orElseThrow(() -> new BadInputException("family must be gaussian, poisson, gamma or quantile, not '"
                        + family + "'; for classes, use LassoClassifier"));
        return new Statement(kind, List.of(), kind == ProblemKind.QUANTILE ? quantile : Double.NaN);
    }

    /**
     * Classes are numbered from 0, as they are in MLlib. Two get one logistic fit, unless each is to have its own. Of more, one that
     * has no weight gets no fit.
     */
    static Statement ofClasses(Dataset<?> data, LassoParams params, boolean multinomial) {
        String label = params.getOrDefault(params.labelCol());
        String weight = Schemas.optional(params, params.weightCol());
        List<Row> found = data.select(
                        Schemas.numbers(data.schema(), label).as("label"),
                        (weight == null ? functions.lit(1.0) : Schemas.numbers(data.schema(), weight)).as("weight"))
                .na()
                .drop()
                .groupBy("label")
                .max("weight")
                .takeAsList(MOST_CLASSES);
        double count = found.stream().mapToDouble(row -> row.getDouble(0) + 1).reduce(2, Math::max);
        if (!(Math.max(count, found.size()) < MOST_CLASSES)) {
            throw new BadInputException(
                    "column '" + label + "' must number its classes from 0, and have fewer than " + MOST_CLASSES);
        }
        List<Integer> weighty = found.stream()
                .filter(row -> row.getDouble(1) > 0)
                .map(row -> (int) row.getDouble(0))
                .distinct()
                .sorted()
                .toList();
        return new Statement(
                count > 2 || multinomial ? ProblemKind.MULTINOMIAL : ProblemKind.LOGISTIC,
                count > 2 && weighty.size() > 1
                        ? weighty
                        : IntStream.range(0, (int) count).boxed().toList(),
                Double.NaN);
    }

    /** Null if the value is a label. */
    @Nullable
    String refusal(double label) {
        return !classes.isEmpty() && (label < 0 || label != (int) label)
                ? "classes must be numbered from 0"
                : kind.family(new double[0]).refusal(label);
    }

    /** An offset is taken from the label, where only their difference matters. */
    Observations rows(
            Matrix matrix,
            double[] labels,
            double[] weights,
            int @Nullable [] folds,
            int foldCount,
            double @Nullable [] offsets) {
        boolean subtracts = offsets != null && kind.has(ProblemKind.Trait.RESIDUALS);
        double[][] targets = kind == ProblemKind.MULTINOMIAL
                ? classes.stream()
                        .map(k -> Arrays.stream(labels)
                                .map(label -> label == k ? 1 : 0)
                                .toArray())
                        .toArray(double[][]::new)
                : new double[][] {
                    IntStream.range(0, labels.length)
                            .mapToDouble(i -> labels[i] - (offsets != null && subtracts ? offsets[i] : 0))
                            .toArray()
                };
        return new Observations(
                matrix, targets, weights, folds, foldCount, foldCount, subtracts ? null : offsets, Measure.DEVIANCE);
    }

    /** Solves every penalty on the cluster. A fit that falls short of the tolerance says so in the result, and to {@code warnings}. */
    Result fit(Dataset<?> data, LassoParams params, @Nullable String offset, Consumer<String> warnings) {
        Regression<?> problem = stated(params);
        List<String> names =
                Schemas.featureNames(Schemas.find(data.schema(), params.getOrDefault(params.featuresCol())));
        try (ClusterSource source = ClusterSource.of(data, params, names, this, offset)) {
            Result result = ResultFiles.labelled(
                    problem.fit(
                            source,
                            names,
                            params.getOrDefault(params.labelCol()),
                            classes.stream().map(Object::toString).toList(),
                            new double[] {quantile}),
                    -1,
                    requireNonNullElse(offset, ""));
            result.warnings().forEach(warnings);
            if (!result.converged()) {
                warnings.accept("some fits did not converge; see the status of each in the model's result");
            }
            return result;
        }
    }

    static Solver solver(LassoParams params) {
        Solver solver = Solver.defaults().device("cpu");
        solver = params.isSet(params.tol()) ? solver.tolerance((double) params.getOrDefault(params.tol())) : solver;
        return params.isSet(params.maxRounds())
                ? solver.maxRounds((long) params.getOrDefault(params.maxRounds()))
                : solver;
    }

    Regression<?> stated(LassoParams params) {
        if (params.isSet(params.regParam()) && params.isSet(params.regParams())) {
            throw new BadInputException("set regParam or regParams, not both");
        }
        Regression<?> problem = switch (kind) {
            case LOGISTIC -> Logistic.defaults();
            case MULTINOMIAL -> Multinomial.defaults();
            case POISSON -> LogLinear.poisson();
            case GAMMA -> LogLinear.gamma();
            case QUANTILE -> Quantile.defaults().quantiles(quantile);
            default -> Lasso.defaults();
        };
        problem = problem.solver(solver(params))
                .l1Ratio((double) params.getOrDefault(params.elasticNetParam()))
                .intercept((boolean) params.getOrDefault(params.fitIntercept()))
                .standardize((boolean) params.getOrDefault(params.standardization()));
        problem = params.isSet(params.regParam())
                ? problem.lambdas((double) params.getOrDefault(params.regParam()))
                : problem;
        problem = params.isSet(params.regParams()) ? problem.lambdas(params.getOrDefault(params.regParams())) : problem;
        problem = params.isSet(params.lambdaCount())
                ? problem.lambdaCount((int) params.getOrDefault(params.lambdaCount()))
                : problem;
        problem = params.isSet(params.numFolds())
                ? problem.crossValidate((int) params.getOrDefault(params.numFolds()))
                : problem;
        return params.isSet(params.lambdaMinRatio())
                ? problem.lambdaMinRatio((double) params.getOrDefault(params.lambdaMinRatio()))
                : problem;
    }

    /** A model's fits at regParam, else the cross-validated or only ones. */
    static List<Fit> chosen(Result result, LassoParams params) {
        String target = result.targets().get(0);
        if (params.isSet(params.regParam())) {
            return result.allAt(target, (double) params.getOrDefault(params.regParam()));
        }
        if (result.cv().isEmpty() && result.paths(target).get(0).size() > 1) {
            throw new BadInputException("the model has "
                    + result.paths(target).get(0).size() + " fits; choose one with setRegParam, or fit with numFolds");
        }
        return result.chosen(target);
    }
}
