package dev.reprise.judge;

import dev.reprise.judge.AwkwardColumns.Kind;
import dev.reprise.judge.Scenario.Command;
import dev.reprise.judge.Scenario.Storage;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Turns a seed into a problem that mixes awkward data with every option. */
public final class Generator {
    /** Counts of columns near which the solvers change their route, or once did. */
    private static final double[] SWITCHES = {64, 64, 64, 128, 128, 128, 128, 256, 256, 1024, 2048, 4096};

    /** Counts of penalties on both sides of a window's length. */
    private static final double[] PATH_LENGTHS = {2, 3, 5, 8, 9, 10, 16, 17};

    private final SplittableRandom random;
    private final Command command;
    private final int rows;
    private final int columns;

    private Generator(long seed) {
        random = new SplittableRandom(seed);
        command = Command.values()[(int) (seed % 3)];
        if (oneIn(12)) {
            columns = (int) any(SWITCHES) + random.nextInt(-1, 2);
            boolean tall = columns < 300 ? oneIn(2) : columns < 1100 && oneIn(4);
            rows = tall ? 2 * columns + random.nextInt(-1, 2) : random.nextInt(12, 60);
        } else {
            columns = random.nextInt(1, oneIn(2) ? 10 : 40);
            rows = (int) Math.max(
                    6,
                    any(
                            columns / 3,
                            columns - 1,
                            columns,
                            columns + 1,
                            2 * columns,
                            5 * columns,
                            60,
                            150,
                            oneIn(8) ? 1500 : 30));
        }
    }

    public static Scenario draw(long seed) {
        return new Generator(seed).scenario();
    }

    private boolean oneIn(int count) {
        return random.nextInt(count) == 0;
    }

    private double any(double... choices) {
        return choices[random.nextInt(choices.length)];
    }

    private Scenario scenario() {
        List<Kind> kinds = random.ints(random.nextInt(1, 4), 0, Kind.values().length)
                .mapToObj(k -> Kind.values()[k])
                .toList();
        Kind filler = oneIn(3) ? Kind.MOSTLY_ZERO : Kind.GAUSSIAN;
        AwkwardColumns table = new AwkwardColumns(random, rows);
        while (table.columns.size() < columns) {
            table.add(oneIn(2) ? filler : kinds.get(random.nextInt(kinds.size())));
        }
        Storage storage = Storage.values()[(int) any(0, 0, 0, 1, 1, 2)];
        double[][] values = new double[rows][columns];
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < columns; j++) {
                double value = table.columns.get(j)[i];
                values[i][j] = storage == Storage.SINGLE ? (float) value : value;
            }
        }
        Scenario scenario = new Scenario(command, values, new double[rows]);
        scenario.storage = storage;
        kinds.forEach(kind -> scenario.traits.add(kind.name()));
        scenario.intercept = !oneIn(4);
        drawTarget(scenario, table.signals);
        drawRows(scenario);
        drawBounds(scenario);
        drawPenalties(scenario);
        // A tighter tolerance also narrows what a cross-validated mean may be.
        scenario.tolerance = command != Command.LSTSQ && oneIn(scenario.folds == null ? 10 : 2) ? 1e-9 : null;
        return scenario;
    }

    private void drawTarget(Scenario scenario, List<double[]> signals) {
        double noise = any(0, 1e-3, 0.1, 1, 1, 3);
        double[] score = Objective.vector(rows, i -> noise * random.nextGaussian());
        for (int k = random.nextInt(1, 6); k > 0; k--) {
            double[] signal = AwkwardColumns.standardized(signals.get(random.nextInt(signals.size())));
            double effect = random.nextGaussian();
            Arrays.setAll(score, i -> score[i] + effect * signal[i]);
        }
        scenario.traits.add("noise " + noise);
        if (command != Command.LOGISTIC) {
            double scale = any(1, 1, 1, 1e-4, 1e5);
            double level = any(0, 0, 3, 1000);
            Arrays.setAll(scenario.y, i -> scale * (level + score[i]));
            return;
        }
        int positives = (int) Math.max(3, rows * any(0.5, 0.5, 0.2, 0.01));
        IntStream.range(0, rows)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> score[i]))
                .limit(positives)
                .forEach(i -> scenario.y[i] = 1);
    }

    /** Weights and folds. Each fold gets a row of each class with some weight. */
    private void drawRows(Scenario scenario) {
        int[] turn = new int[2];
        double[] places = Objective.vector(rows, i -> turn[command == Command.LOGISTIC ? (int) scenario.y[i] : 0]++);
        if (oneIn(3)) {
            double decades = any(0.3, 0.3, 2, 4);
            int zeros = (int) any(1_000_000, 4);
            scenario.weights = Objective.vector(
                    rows, i -> places[i] > 2 && oneIn(zeros) ? 0 : Math.pow(10, random.nextDouble(-decades, decades)));
            scenario.traits.add("weights " + decades);
        }
        if (command != Command.LSTSQ && oneIn(5)) {
            int count = (int) any(2, 3, 5);
            scenario.folds = Objective.vector(rows, i -> places[i] % count);
            scenario.traits.add("folds " + count);
        }
    }

    private void drawBounds(Scenario scenario) {
        int style = (int) any(0, 0, 0, 0, 0, 0, 1, 2, 3, 4);
        double size = command == Command.LOGISTIC ? 1 : Math.sqrt(Basis.dot(scenario.y, scenario.y) / rows);
        for (int j = 0; j < columns && style > 0; j++) {
            int column = j;
            double[] values = Objective.vector(rows, i -> scenario.rows[i][column]);
            double unit = size / Math.sqrt(Basis.dot(values, values) / rows + Double.MIN_NORMAL);
            unit = unit > 1e100 || unit == 0 ? 1 : unit;
            scenario.lower[j] = switch (style) {
                case 1 -> 0;
                case 2 -> -100;
                case 3 -> unit * any(Double.NEGATIVE_INFINITY, -0.3, 0);
                default ->
                    unit * (oneIn(Math.max(2, columns / 3)) ? any(0.05, 0.3) : any(Double.NEGATIVE_INFINITY, -1));
            };
            scenario.upper[j] = style > 2 ? unit * any(Double.POSITIVE_INFINITY, 0.3, 2) : scenario.upper[j];
        }
        scenario.traits.add(List.of("no bounds", "non-negative", "above -100", "boxes", "boxes without 0")
                .get(style));
    }

    private void drawPenalties(Scenario scenario) {
        if (command == Command.LSTSQ) {
            scenario.lambdas[0] = any(0, 0, 0, 0, 1e-8, 1e-3, 1, 100);
            return;
        }
        scenario.standardize = !oneIn(4);
        scenario.ratio = any(1, 1, 1, 1, 0.99, 0.5, 0.05, 0);
        if (oneIn(3)) {
            int zeros = (int) any(1_000_000, 3, columns, columns);
            Arrays.setAll(scenario.factors, j -> oneIn(zeros) ? 0 : any(1, 1, 0.1, 5));
            scenario.traits.add("factors, one in " + zeros + " zero");
        }
        if (oneIn(2)) {
            scenario.pathLength = (int)
                    (columns < 10 && oneIn(10)
                            ? any(100, 128, 129)
                            : columns > 200 ? any(2, 3, 10) : any(PATH_LENGTHS));
            scenario.pathDepth = any(1e-2, 1e-4, 1e-4, 1e-6, 1e-8);
        } else {
            scenario.lambdas = new double[] {oneIn(3) ? 0 : Math.pow(10, -random.nextDouble(0, oneIn(2) ? 4 : 13))};
        }
    }
}
