package dev.reprise.spark;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.cli.Flags;
import dev.reprise.device.DeviceException;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.report.Figures;
import dev.reprise.solve.ProblemKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The entry for {@code spark-submit}. Options and exit codes are those of {@code reprise lasso}. */
@Internal
@Command(
        name = "reprise-spark",
        mixinStandardHelpOptions = true,
        sortOptions = false,
        description =
                "Fit the LASSO, the elastic net, least squares (--lambda 0) or another family on a Spark cluster.")
public final class Submit implements Callable<Integer> {
    private static final int BAD_INPUT = 2;
    private static final int NOT_CONVERGED = 3;
    private static final int NO_DEVICE = 4;
    private static final int MOST_FOLDS = 1000;
    private static final String FOLD = "reprise_fold";

    @Parameters(
            paramLabel = "DATA",
            description = "Parquet, CSV with a header, or LIBSVM: a file, a folder or a pattern.")
    String data;

    @Option(
            names = "--out",
            required = true,
            paramLabel = "FILE.json",
            description = "The result file, on any of Hadoop's file systems.")
    String out;

    @Option(
            names = "--target",
            paramLabel = "NAME",
            description = "The target column (default: label, or else the last).")
    @Nullable
    String target;

    @Option(names = "--drop", split = ",", paramLabel = "NAME", description = "Columns to leave out.")
    List<String> drops = new ArrayList<>();

    @Option(names = "--weights", paramLabel = "NAME", description = "The column of weights.")
    @Nullable
    String weights;

    @Option(names = "--folds", paramLabel = "NAME", description = "The column of folds.")
    @Nullable
    String folds;

    @Option(
            names = "--family",
            paramLabel = "NAME",
            description = "gaussian (default), logistic, multinomial, poisson, gamma or quantile.")
    String family = "gaussian";

    @Option(
            names = "--quantile",
            paramLabel = "TAU",
            description = "Which quantile that family predicts (default: 0.5).")
    double quantile = 0.5;

    @Option(names = "--offset", paramLabel = "NAME", description = "The column of offsets.")
    @Nullable
    String offset;

    private final LassoRegression regression =
            new LassoRegression().setFeaturesCol(Tables.FEATURES).setPredictionCol("reprise_prediction");

    @Option(names = "--lambda", split = ",", paramLabel = "A", description = "These penalties (default: a path).")
    double @Nullable [] lambdas;

    @Option(names = "--lambda-count", paramLabel = "N", description = "Penalties on the path (default: 100).")
    void lambdaCount(int value) {
        regression.setLambdaCount(value);
    }

    @Option(names = "--lambda-min-ratio", paramLabel = "R", description = "The path's last penalty over its first.")
    void lambdaMinRatio(double value) {
        regression.setLambdaMinRatio(value);
    }

    @Option(
            names = "--l1-ratio",
            paramLabel = "RHO",
            description = "1 for the LASSO (default), 0 for ridge, or between.")
    void l1Ratio(double value) {
        regression.setElasticNetParam(value);
    }

    @Option(names = "--no-standardize", description = "Penalise the coefficients in the data's own units.")
    void noStandardize(boolean value) {
        regression.setStandardization(!value);
    }

    @Option(names = "--no-intercept", description = "Fit no intercept.")
    void noIntercept(boolean value) {
        regression.setFitIntercept(!value);
    }

    @Option(names = "--cv", paramLabel = "K", description = "Choose the penalty by K-fold cross-validation.")
    void crossValidate(int value) {
        regression.setNumFolds(value);
    }

    @Option(names = "--seed", paramLabel = "N", description = "What draws the folds (default: 0).")
    void seed(long value) {
        regression.setSeed(value);
    }

    @Option(names = "--tol", paramLabel = "T", description = "The duality gap to reach (default: 1e-6).")
    void tolerance(double value) {
        regression.setTol(value);
    }

    @Option(names = "--max-rounds", paramLabel = "N", description = "The most rounds for each fit.")
    void maxRounds(long value) {
        regression.setMaxRounds(value);
    }

    Submit() {}

    public static void main(String[] args) {
        int exit = new CommandLine(new Submit()).setExpandAtFiles(false).execute(args);
        SparkSession.getDefaultSession().foreach(spark -> {
            spark.stop();
            return spark;
        });
        // A cluster manager takes any call of exit for a failure.
        if (exit != 0) {
            System.exit(exit);
        }
    }

    @Override
    public Integer call() throws Exception {
        try {
            if (!out.endsWith(".json") || out.equals(data)) {
                return refuse(out + ": the result needs a name of its own that ends in .json", BAD_INPUT);
            }
            SparkSession spark = SparkSession.builder().appName("reprise").getOrCreate();
            ResultFiles.write(spark, out, null);
            Result result = Flags.worded(solve(spark));
            ResultFiles.write(spark, out, ResultFiles.toBytes(result));
            result.notes().forEach(note -> System.err.println("note: " + Figures.printable(note)));
            System.out.println(Figures.outcome(result));
            return result.converged() ? 0 : NOT_CONVERGED;
        } catch (BadInputException | DeviceException refused) {
            return refuse(
                    String.valueOf(refused.getMessage()), refused instanceof DeviceException ? NO_DEVICE : BAD_INPUT);
        }
    }

    private static int refuse(String message, int exit) {
        System.err.println("reprise: " + Figures.printable(Flags.worded(message)));
        return exit;
    }

    private Result solve(SparkSession spark) throws Exception {
        try {
            String sample = Tables.sample(spark, data);
            return ResultFiles.labelled(
                    fit(Tables.read(spark, data, sample)),
                    Tables.format(sample) == Tables.Format.LIBSVM ? 1 : -1,
                    requireNonNullElse(offset, ""));
        } catch (Exception failure) {
            for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
                if (Arrays.stream(cause.getStackTrace())
                        .anyMatch(frame -> frame.getMethodName().contains("parseLibSVMRecord"))) {
                    throw new BadInputException(
                            data + ": a line is not a label and index:value pairs, with rising indices from 1 ("
                                    + cause.getMessage() + ")");
                }
                if (cause instanceof IllegalArgumentException
                        || cause instanceof SparkThrowable named
                                && String.valueOf(named.getErrorClass())
                                        .matches("FAILED_READ_FILE.*|MALFORMED.*|UNABLE_TO_INFER_SCHEMA")) {
                    throw new BadInputException(data + ": "
                            + String.valueOf(ExceptionUtils.getRootCause(cause).getMessage())
                                    .lines()
                                    .findFirst()
                                    .orElse(""));
                }
            }
            throw failure;
        }
    }

    private Result fit(Dataset<Row> table) {
        Set<String> setAside = new HashSet<>(drops);
        Stream.of(weights, folds, offset).filter(Objects::nonNull).forEach(setAside::add);
        List<String> kept = Arrays.stream(table.columns())
                .filter(name -> !setAside.contains(name))
                .toList();
        String label = target != null
                ? target
                : kept.isEmpty() || kept.contains("label") ? "label" : kept.get(kept.size() - 1);
        if (target == null) {
            System.err.println("note: the target is '" + Figures.printable(label) + "'; choose another with --target");
        }
        setAside.add(label);
        Dataset<Row> rows = Tables.assembled(table, setAside);
        regression.setLabelCol(label).setWeightCol(weights == null ? "" : weights);
        if (lambdas != null) {
            regression.setRegParams(lambdas);
        }
        Statement statement = List.of("logistic", "multinomial").contains(family)
                ? Statement.ofClasses(rows, regression, family.equals("multinomial"))
                : Statement.of(family, quantile);
        return statement.fit(
                folds == null ? rows : withFolds(rows, folds),
                regression,
                statement.kind() == ProblemKind.MULTINOMIAL ? null : offset,
                warning -> System.err.println("warning: " + Figures.printable(warning)));
    }

    /** Rows with equal numbers share a fold. */
    private Dataset<Row> withFolds(Dataset<Row> rows, String column) {
        double[] names = rows
                .select(Schemas.numbers(rows.schema(), column))
                .na()
                .drop()
                .distinct()
                .takeAsList(MOST_FOLDS + 1)
                .stream()
                .mapToDouble(row -> row.getDouble(0))
                .sorted()
                .toArray();
        if (names.length > MOST_FOLDS) {
            throw new BadInputException("column '" + column + "' names over " + MOST_FOLDS + " folds");
        }
        regression.setNumFolds(names.length).setFoldCol(FOLD);
        return rows.withColumn(
                FOLD,
                functions
                        .array_position(functions.lit(names), Schemas.numbers(rows.schema(), column))
                        .minus(1));
    }
}
