package dev.reprise.problem;

import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * How a regression's unknowns x stand to its coefficients, β = units∘x, and what each costs: λ(l1·|x| + l2·x²/2)
 * within its bounds. Each table has a row for every fold.
 */
public record Coordinates(
        double[][] centres, double[][] units, double[][] l1, double[][] l2, double[][] lower, double[][] upper) {
    public int count() {
        return units[0].length;
    }

    /** Some unknowns of one fold, which becomes fold 0. */
    public Coordinates select(int[] chosen, int fold) {
        return new Coordinates(
                        new double[][] {centres[fold]},
                        new double[][] {units[fold]},
                        new double[][] {l1[fold]},
                        new double[][] {l2[fold]},
                        new double[][] {lower[fold]},
                        new double[][] {upper[fold]})
                .select(chosen);
    }

    public Coordinates select(int[] chosen) {
        UnaryOperator<double[][]> pick = table -> Arrays.stream(table)
                .map(row -> Arrays.stream(chosen).mapToDouble(j -> row[j]).toArray())
                .toArray(double[][]::new);
        return new Coordinates(
                pick.apply(centres),
                pick.apply(units),
                pick.apply(l1),
                pick.apply(l2),
                pick.apply(lower),
                pick.apply(upper));
    }

    /** The same problems in the unknowns xⱼ/scalesⱼ. */
    public Coordinates rescaled(double[] scales) {
        BiFunction<double[][], Integer, double[][]> scale = (table, power) -> Arrays.stream(table)
                .map(row -> IntStream.range(0, row.length)
                        .mapToDouble(j -> row[j] * StrictMath.pow(scales[j], power))
                        .toArray())
                .toArray(double[][]::new);
        return new Coordinates(
                centres,
                scale.apply(units, 1),
                scale.apply(l1, 1),
                scale.apply(l2, 2),
                scale.apply(lower, -1),
                scale.apply(upper, -1));
    }

    /** The penalty over λ. */
    public double penalty(int fold, double[] x) {
        double sum = 0;
        for (int j = 0; j < x.length; j++) {
            sum += x[j] == 0 ? 0 : l1[fold][j] * Math.abs(x[j]) + l2[fold][j] * x[j] * x[j] / 2;
        }
        return sum;
    }

    public double clamp(int fold, int j, double value) {
        return Math.min(Math.max(value, lower[fold][j]), upper[fold][j]);
    }

    /** Where an unknown's linear piece of the penalty at λ ends, from the given side of zero, going down or up. */
    public double pieceEnd(int fold, int j, double lambda, double side, double direction) {
        double bound = (direction < 0 ? lower : upper)[fold][j];
        return side * direction >= 0 || lambda * l1[fold][j] == 0
                ? bound
                : direction < 0 ? Math.max(0, bound) : Math.min(0, bound);
    }

    /** Whether an unknown lies inside a piece: off its bounds, and off the penalty's corner. */
    public boolean inside(int fold, int j, double lambda, double x) {
        return x > lower[fold][j] && x < upper[fold][j] && (x != 0 || lambda * l1[fold][j] == 0);
    }

    /** How steeply the objective falls as an unknown leaves x, given the gradient of its smooth part; below 0 if it rises. */
    public double descent(int fold, int j, double lambda, double x, double gradient) {
        double price = lambda * l1[fold][j];
        return Math.max(
                x < upper[fold][j] ? -gradient - (x < 0 ? -price : price) : Double.NEGATIVE_INFINITY,
                x > lower[fold][j] ? gradient + (x > 0 ? price : -price) : Double.NEGATIVE_INFINITY);
    }

    /** How hard a gradient pushes an unknown away from zero, where its bounds let it go. */
    public double push(int fold, int j, double gradient) {
        return (gradient < 0
                        ? upper[fold][j] > Math.max(0, lower[fold][j])
                        : lower[fold][j] < Math.min(0, upper[fold][j]))
                ? Math.abs(gradient)
                : 0;
    }
}
