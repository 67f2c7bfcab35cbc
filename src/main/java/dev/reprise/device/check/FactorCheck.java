package dev.reprise.device.check;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Demeaning;
import dev.reprise.device.Device;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Factors;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A {@link Demeaning} of three factors in no order, with some rows of no weight. */
record FactorCheck(int rows, int lanes) {
    Check check() {
        return new Check("absorbed factors, " + rows + " rows, " + lanes + " lanes", this::run);
    }

    private void run(Device device) {
        SplittableRandom random = new SplittableRandom(51);
        Factors factors = new Factors(IntStream.of(3, 4 + rows / 90, 2)
                .mapToObj(levels -> new Codes(random.ints(rows, 0, levels).toArray(), levels))
                .toList());
        double[] weights = Vectors.of(rows, i -> (i + 1) % 4 / 2.0);
        double[] totals = factors.first.totals(weights);
        Demeaning.Weights given =
                new Demeaning.Weights(weights, Vectors.over(Vectors.of(totals.length, k -> 1), totals));
        double[][] values = Check.random(52, lanes, rows);
        double[][] effects = Check.random(53, lanes, factors.width());
        double[][] targets = Check.random(54, 2, rows);
        Matrix others = Codes.indicators(factors.others);
        try (Demeaning demeaning = device.demeaning(factors)) {
            Steps steps = new Steps();
            Block ofRows = steps.state(rows);
            Block ofLevels = steps.state(factors.width());
            Field target = steps.input();
            Field weighted = steps.input();
            steps.preset(lane -> {
                target.set(lane, (lane + 1) % 3 - 1);
                weighted.set(lane, lane % 2);
            });
            Demeaning.Swept swept =
                    demeaning.sweep(steps, given, new Demeaning.Values(ofRows, targets, target), ofLevels, weighted);
            Field squares = steps.report(swept.squares());
            List<Block> results = Stream.of(
                            swept.residuals(),
                            swept.means(),
                            swept.sums(),
                            demeaning.coupling(steps, given, ofLevels).negated())
                    .map(steps::hold)
                    .toList();
            try (Batch batch = steps.open(device, lanes)) {
                batch.write(ofRows, 0, values);
                batch.write(ofLevels, 0, effects);
                batch.run(lanes);
                List<double[][]> found = results.stream()
                        .map(block -> batch.read(block, 0, lanes))
                        .toList();
                for (int lane = 0; lane < lanes; lane++) {
                    double[] taken = others.times(effects[lane]);
                    double[] own = values[lane];
                    double[] added = target.get(lane) < 0 ? new double[rows] : targets[(int) target.get(lane)];
                    List<double[]> expected =
                            new ArrayList<>(swept(factors, given, Vectors.of(rows, i -> own[i] + added[i]), taken));
                    double[] heavy = Vectors.times(expected.get(0), weights);
                    Check.expect(
                            "a sweep's squares",
                            squares.get(lane),
                            Arrays.stream(Vectors.times(heavy, expected.get(0))).sum(),
                            16.0 * rows);
                    expected.set(0, lane % 2 == 1 ? heavy : expected.get(0));
                    expected.add(swept(factors, given, new double[rows], taken).get(2));
                    for (int kind = 0; kind < found.size(); kind++) {
                        for (int k = 0; k < expected.get(kind).length; k++) {
                            Check.expect(
                                    "a sweep of factors", found.get(kind)[lane][k], expected.get(kind)[k], 4.0 * rows);
                        }
                    }
                }
            }
        }
    }

    private List<double[]> swept(Factors factors, Demeaning.Weights weights, double[] values, double[] taken) {
        double[] left = Vectors.of(rows, i -> values[i] - taken[i]);
        double[] means = Vectors.times(factors.first.totals(Vectors.times(left, weights.rows())), weights.inverses());
        double[] residuals = Vectors.of(rows, i -> left[i] - means[factors.first.ofRow()[i]]);
        return List.of(
                residuals,
                means,
                Codes.indicators(factors.others).transposed().times(Vectors.times(residuals, weights.rows())));
    }
}
