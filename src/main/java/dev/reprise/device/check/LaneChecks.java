package dev.reprise.device.check;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** Fused passes and moves between lanes. */
record LaneChecks(int rows, int lanes) {
    /** An operation as the device and as the host compute it, from two blocks and a field. */
    private record Case(String name, Ternary<Expr> device, Ternary<Double> host) {}

    @FunctionalInterface
    private interface Ternary<T> {
        T apply(T a, T b, T c);
    }

    private static final List<Case> CASES = List.of(
            new Case("sum", (a, b, c) -> a.plus(b).minus(c), (a, b, c) -> a + b - c),
            new Case("product", (a, b, c) -> a.times(3).plus(b.times(c)), (a, b, c) -> 3 * a + b * c),
            new Case("quotient", (a, b, c) -> a.over(b.max(Expr.of(0))), (a, b, c) -> b > 0 ? a / b : 0),
            new Case("extremes", (a, b, c) -> a.min(b).max(c), (a, b, c) -> Math.max(Math.min(a, b), c)),
            new Case("root", (a, b, c) -> a.abs().sqrt(), (a, b, c) -> Math.sqrt(Math.abs(a))),
            new Case("softplus", (a, b, c) -> a.exp().log1p(), (a, b, c) -> Math.log(1 + Math.exp(a))),
            new Case(
                    "wide softplus",
                    (a, b, c) -> a.times(700).exp().log1p().times(1e-2),
                    (a, b, c) -> Math.log1p(Math.exp(700 * a)) * 1e-2),
            new Case(
                    "vanishing exponential",
                    (a, b, c) -> a.abs().plus(1).times(-1e9).exp().nonZero(),
                    (a, b, c) -> 0.0),
            new Case(
                    "shrink",
                    (a, b, c) -> a.shrink(c.abs()),
                    (a, b, c) -> Math.signum(a) * Math.max(0, Math.abs(a) - Math.abs(c))),
            new Case("clamp", (a, b, c) -> a.clamp(b, b.plus(0.5)), (a, b, c) -> a < b ? b : Math.min(a, b + 0.5)),
            new Case("momentum", Expr::extrapolate, (a, b, c) -> a + c * (a - b)),
            new Case("choice", Expr::choose, (a, b, c) -> a > 0 ? b : c));

    List<Check> checks() {
        String size = ", " + rows + " rows, " + lanes + " lanes";
        return List.of(
                new Check("arithmetic" + size, this::arithmetic),
                new Check("reductions" + size, this::reductions),
                new Check("lookups" + size, this::lookups),
                new Check("moves" + size, this::moves),
                new Check("thresholds" + size, this::thresholds));
    }

    private void arithmetic(Device device) {
        Steps steps = new Steps();
        Block a = steps.state(rows);
        Block b = steps.state(rows);
        Field c = steps.input();
        List<Block> results = CASES.stream()
                .map(each -> steps.hold(each.device.apply(a, b, c)))
                .toList();
        double[][] first = Check.random(1, lanes, rows);
        double[][] second = Check.random(2, lanes, rows);
        try (Batch batch = steps.open(device, lanes)) {
            batch.write(a, 0, first);
            batch.write(b, 0, second);
            System.arraycopy(Check.random(3, 1, lanes)[0], 0, c.values(), 0, lanes);
            batch.run(lanes);
            for (int k = 0; k < CASES.size(); k++) {
                double[][] got = batch.read(results.get(k), 0, lanes);
                for (int lane = 0; lane < lanes; lane++) {
                    for (int i = 0; i < rows; i++) {
                        Check.expect(
                                CASES.get(k).name,
                                got[lane][i],
                                CASES.get(k).host.apply(first[lane][i], second[lane][i], c.get(lane)),
                                1);
                    }
                }
            }
        }
    }

    /** The second round has a NaN in the last lane, which must show there and nowhere else. */
    private void reductions(Device device) {
        Steps steps = new Steps();
        Block x = steps.state(rows);
        Field largest = steps.report(steps.largest(x.plus(-2)));
        Field total = steps.sum(x);
        Field spread = steps.report(steps.sum(x.minus(total.times(1.0 / rows)).squared()));
        double[][] given = Check.random(4, lanes, rows);
        try (Batch batch = steps.open(device, lanes)) {
            for (int round = 0; round < 2; round++) {
                batch.write(x, 0, given);
                batch.run(lanes);
                for (int lane = 0; lane < lanes; lane++) {
                    double mean = Arrays.stream(given[lane]).sum() / rows;
                    Check.expect(
                            "largest",
                            largest.get(lane),
                            Arrays.stream(given[lane]).max().orElseThrow() - 2,
                            1);
                    Check.expect(
                            "sum",
                            spread.get(lane),
                            Arrays.stream(given[lane])
                                    .map(v -> (v - mean) * (v - mean))
                                    .sum(),
                            rows);
                }
                given[lanes - 1][rows / 2] = Double.NaN;
            }
        }
    }

    private void lookups(Device device) {
        Steps steps = new Steps();
        Block x = steps.state(rows);
        Field column = steps.input();
        double[][] stored = Check.random(5, 3, rows);
        double[][] given = Check.random(6, lanes, rows);
        Expr reversed = x.gather(Expr.of(rows - 1).minus(Expr.rowNumber(rows)));
        Block result = steps.hold(steps.constants(stored)
                .pick(column)
                .times(steps.column(stored[1]))
                .plus(reversed)
                .plus(x.rearranged(steps, Vectors.of(rows, i -> (i + 2) % rows))));
        try (Batch batch = steps.open(device, lanes)) {
            batch.write(x, 0, given);
            Arrays.setAll(column.values(), lane -> (lane + 2) % 3);
            batch.run(lanes);
            double[][] got = batch.read(result, 0, lanes);
            for (int lane = 0; lane < lanes; lane++) {
                for (int i = 0; i < rows; i++) {
                    Check.expect(
                            "lookup",
                            got[lane][i],
                            stored[(lane + 2) % 3][i] * stored[1][i]
                                    + given[lane][rows - 1 - i]
                                    + given[lane][(i + 2) % rows],
                            1);
                }
            }
        }
    }

    /** Lanes are stored, trade places, are kept and cleared; and then the batch narrows. */
    private void moves(Device device) {
        Steps steps = new Steps();
        Block x = steps.state(rows);
        Block store = steps.store(rows, 3);
        Field keep = steps.input();
        Field source = steps.input();
        steps.keep(x, store, keep);
        steps.move(x, x, source);
        steps.set(x, x.plus(1));
        double[][] given = Check.random(7, lanes, rows);
        try (Batch batch = steps.open(device, lanes)) {
            batch.write(x, 0, given);
            Arrays.fill(keep.values(), Stage.Move.KEEP);
            keep.set(lanes - 1, 2);
            IntUnaryOperator order =
                    lane -> lane % 5 == 3 ? Stage.Move.KEEP : lane % 5 == 4 ? Stage.Move.CLEAR : lanes - 1 - lane;
            Arrays.setAll(source.values(), order::applyAsInt);
            batch.run(lanes);
            keep.set(lanes - 1, Stage.Move.KEEP);
            Arrays.fill(source.values(), Stage.Move.KEEP);
            int narrow = (lanes + 1) / 2;
            batch.run(narrow);
            double[][] got = batch.read(x, 0, narrow);
            double[] kept = batch.read(store, 2, 1)[0];
            for (int i = 0; i < rows; i++) {
                Check.expect("store", kept[i], given[lanes - 1][i], 0);
                for (int lane = 0; lane < narrow; lane++) {
                    int from = order.applyAsInt(lane);
                    Check.expect(
                            "move",
                            got[lane][i],
                            2 + (from == Stage.Move.CLEAR ? 0 : given[from < 0 ? lane : from][i]),
                            1);
                }
            }
        }
    }

    private void thresholds(Device device) {
        Steps steps = new Steps();
        Block x = steps.state(rows);
        Field threshold = steps.report(steps.threshold(x, 0.75));
        double[][] given = Check.random(12, lanes, rows);
        try (Batch batch = steps.open(device, lanes)) {
            batch.write(x, 0, given);
            batch.run(lanes);
            for (int lane = 0; lane < lanes; lane++) {
                double found = threshold.get(lane);
                Check.expect(
                        "the excess over a threshold",
                        Arrays.stream(given[lane])
                                .map(v -> Math.max(0, v - found))
                                .sum(),
                        0.75,
                        rows);
            }
        }
    }
}
