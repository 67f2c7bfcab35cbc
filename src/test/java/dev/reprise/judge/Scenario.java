package dev.reprise.judge;

import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A problem as plain arrays and options. It reaches Reprise through the public API alone. */
public final class Scenario implements Cloneable {
    public enum Command {
        LASSO,
        LOGISTIC,
        LSTSQ
    }

    public enum Storage {
        DENSE,
        SPARSE,
        SINGLE
    }

    public Command command;
    public Storage storage = Storage.DENSE;
    public double[][] rows;
    public double[] y;
    public double[] weights;
    public double[] folds;
    public double[] factors;
    public double[] lower;
    public double[] upper;
    /** Null for a path. Least squares has one, its ridge. */
    public double[] lambdas;

    public int pathLength = 100;
    public double pathDepth = 1e-4;
    public double ratio = 1;
    /** Null for the default. */
    public Double tolerance;

    public boolean intercept = true;
    public boolean standardize = true;
    /** How the data was made, for a failure's message. */
    final List<String> traits = new ArrayList<>();

    public Scenario(Command command, double[][] rows, double[] y) {
        this.command = command;
        this.rows = rows;
        this.y = y;
        factors = filled(columns(), 1);
        lower = filled(columns(), Double.NEGATIVE_INFINITY);
        upper = filled(columns(), Double.POSITIVE_INFINITY);
        lambdas = command == Command.LSTSQ ? new double[1] : null;
    }

    public static double[] filled(int length, double value) {
        double[] values = new double[length];
        Arrays.fill(values, value);
        return values;
    }

    public int columns() {
        return rows[0].length;
    }

    /** A changed copy, which shares the arrays that it does not replace. */
    public Scenario with(Consumer<Scenario> change) {
        try {
            Scenario copy = (Scenario) clone();
            change.accept(copy);
            return copy;
        } catch (CloneNotSupportedException impossible) {
            throw new AssertionError(impossible);
        }
    }

    public Result solve(Solver given) {
        Solver solver = tolerance == null ? given : given.tolerance(tolerance);
        if (command == Command.LSTSQ) {
            return LeastSquares.defaults()
                    .ridge(lambdas[0])
                    .intercept(intercept)
                    .lower(lower)
                    .upper(upper)
                    .solver(solver)
                    .fit(data());
        }
        return state(command == Command.LASSO ? Lasso.defaults() : Logistic.defaults(), given)
                .fit(data());
    }

    Regression<?> state(Regression<?> loss, Solver given) {
        Regression<?> stated = loss.l1Ratio(ratio)
                .penaltyFactors(factors)
                .lower(lower)
                .upper(upper)
                .intercept(intercept)
                .standardize(standardize)
                .solver(tolerance == null ? given : given.tolerance(tolerance));
        return lambdas == null ? stated.lambdaCount(pathLength).lambdaMinRatio(pathDepth) : stated.lambdas(lambdas);
    }

    private Dataset data() {
        Dataset data = switch (storage) {
            case DENSE -> Dataset.of(rows, y);
            case SPARSE -> sparse();
            case SINGLE -> single();
        };
        data = weights == null ? data : data.weights(weights);
        return folds == null ? data : data.folds(folds);
    }

    private Dataset sparse() {
        int[] offsets = new int[rows.length + 1];
        for (int i = 0; i < rows.length; i++) {
            offsets[i + 1] = offsets[i]
                    + (int) Arrays.stream(rows[i]).filter(value -> value != 0).count();
        }
        return Dataset.sparse(
                columns(),
                offsets,
                Arrays.stream(rows)
                        .flatMapToInt(row -> IntStream.range(0, row.length).filter(j -> row[j] != 0))
                        .toArray(),
                Arrays.stream(rows)
                        .flatMapToDouble(Arrays::stream)
                        .filter(value -> value != 0)
                        .toArray(),
                y);
    }

    private Dataset single() {
        float[][] narrow = new float[rows.length][columns()];
        for (int i = 0; i < rows.length; i++) {
            for (int j = 0; j < columns(); j++) {
                narrow[i][j] = (float) rows[i][j];
            }
        }
        return Dataset.of(narrow, y);
    }

    @Override
    public String toString() {
        return command + " " + rows.length + "x" + columns() + " " + storage + " ratio " + ratio
                + (lambdas == null ? " path " + pathLength + " to " + pathDepth : " at " + Arrays.toString(lambdas))
                + (intercept ? "" : " no-intercept") + (standardize ? "" : " no-standardize")
                + (tolerance == null ? "" : " tolerance " + tolerance) + " " + traits;
    }
}
