package dev.reprise.judge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;

/** Draws the columns of a table, of the kinds that real tables have and that solvers stumble on. */
final class AwkwardColumns {
    enum Kind {
        GAUSSIAN,
        CORRELATED,
        DUPLICATE,
        NEAR_DUPLICATE,
        SUM,
        ONE_HOT,
        POLYNOMIAL,
        TIMESTAMP,
        START_AND_END,
        SCALED,
        SKEWED,
        MOSTLY_ZERO,
        INTEGER,
        CONSTANT
    }

    final List<double[]> columns = new ArrayList<>();
    /** What a target may follow: the columns, and the small differences between some of them. */
    final List<double[]> signals = new ArrayList<>();

    private final SplittableRandom random;
    private final int rows;

    AwkwardColumns(SplittableRandom random, int rows) {
        this.random = random;
        this.rows = rows;
    }

    private double[] draw(IntToDoubleFunction entry) {
        return Objective.vector(rows, entry);
    }

    private void add(double[] column) {
        columns.add(column);
        signals.add(column);
    }

    private double[] earlier() {
        if (columns.isEmpty()) {
            add(Kind.GAUSSIAN);
        }
        return columns.get(columns.size() - 1 - random.nextInt(Math.min(3, columns.size())));
    }

    /** Adds one column, or a few. */
    void add(Kind kind) {
        switch (kind) {
            case GAUSSIAN -> add(draw(i -> random.nextGaussian()));
            case CORRELATED -> addNear(earlier(), 0.3);
            case DUPLICATE -> {
                double[] twin = earlier();
                double factor = random.nextBoolean() ? 1 : -2.54;
                add(draw(i -> factor * twin[i]));
            }
            case NEAR_DUPLICATE -> addNear(earlier(), Math.pow(10, -random.nextDouble(3, 9)));
            case SUM -> {
                double[] one = earlier();
                double[] other = earlier();
                add(draw(i -> one[i] + other[i]));
            }
            case ONE_HOT -> {
                int count = random.nextInt(2, 8);
                double[] levels = draw(i -> Math.floor(count * Math.pow(random.nextDouble(), 2)));
                for (int level = 0; level < count; level++) {
                    int own = level;
                    add(draw(i -> levels[i] == own ? 1 : 0));
                }
            }
            case POLYNOMIAL -> {
                boolean years = random.nextInt(4) == 0;
                double top = years ? 2020 : random.nextBoolean() ? 1 : 10;
                double[] base = draw(i -> random.nextDouble(years ? 1950 : 0, top));
                for (int power = 1, last = random.nextInt(2, years ? 4 : 9); power <= last; power++) {
                    int own = power;
                    add(draw(i -> Math.pow(base[i], own)));
                }
            }
            case TIMESTAMP -> add(times());
            case START_AND_END -> {
                double[] start = times();
                int longest = random.nextBoolean() ? 10 : 3600;
                double[] duration = draw(i -> random.nextInt(longest));
                add(start);
                add(draw(i -> start[i] + duration[i]));
                signals.add(duration);
            }
            case SCALED -> {
                double scale = Math.pow(10, random.nextDouble(-6, 6));
                add(draw(i -> scale * random.nextGaussian()));
            }
            case SKEWED -> {
                double spread = random.nextDouble(1, 3.5);
                add(draw(i -> Math.exp(spread * random.nextGaussian())));
            }
            case MOSTLY_ZERO -> add(draw(i -> random.nextInt(10) == 0 ? random.nextDouble(1, 5) : 0));
            case INTEGER -> add(draw(i -> random.nextInt(-4, 5)));
            case CONSTANT -> add(Scenario.filled(rows, random.nextInt(3)));
        }
    }

    private double[] times() {
        double span = random.nextBoolean() ? 3e7 : 86_400;
        return draw(i -> Math.rint(1.6e9 + span * random.nextDouble()));
    }

    private void addNear(double[] twin, double distance) {
        double size = distance * Math.sqrt(Basis.dot(twin, twin) / rows);
        double[] difference = draw(i -> random.nextGaussian());
        add(draw(i -> twin[i] + size * difference[i]));
        signals.add(difference);
    }

    /** Centred and of unit variance, or zero if it is constant. */
    static double[] standardized(double[] values) {
        double mean =
                Arrays.stream(values).map(value -> value - values[0]).average().orElseThrow();
        double[] centred = Objective.vector(values.length, i -> values[i] - values[0] - mean);
        double deviation = Math.sqrt(Basis.dot(centred, centred) / values.length);
        return Objective.vector(values.length, i -> deviation == 0 ? 0 : centred[i] / deviation);
    }
}
