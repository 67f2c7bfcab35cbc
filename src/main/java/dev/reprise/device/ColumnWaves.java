package dev.reprise.device;

import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;

/** Takes the columns of the identity through recorded steps, in waves of lanes, and keeps what comes out on the device. */
public final class ColumnWaves {
    /** A wider product gains nothing. */
    private static final int LANES = 192;

    /** A lane's column of the matrix, and the numbers that the host gets for it. */
    public record Column(Expr values, List<Expr> numbers) {}

    /** {@code numbers[k][j]} is column j's number k. */
    public record Collected(DeviceMatrix matrix, double[][] numbers) {}

    private ColumnWaves() {}

    /** The map that {@code recorder} records from vectors of so many rows, as a dense matrix. */
    public static DeviceMatrix matrix(Device device, int count, BiFunction<Steps, Expr, Expr> recorder) {
        return collect(device, count, (steps, unit) -> new Column(recorder.apply(steps, unit), List.of())).matrix;
    }

    public static Collected collect(Device device, int count, BiFunction<Steps, Expr, Column> recorder) {
        Steps steps = new Steps();
        Field column = steps.input();
        Column recorded = recorder.apply(
                steps, Expr.rowNumber(count).minus(column).nonZero().complement());
        Block values = steps.hold(recorded.values);
        List<Field> reports = recorded.numbers.stream().map(steps::report).toList();
        DeviceMatrix matrix = device.algebra().dense(values.rows(), count);
        double[][] numbers = new double[reports.size()][count];
        int lanes = steps.lanesThatFit(device, Math.min(count, LANES), 0);
        try (Batch batch = steps.open(device, lanes)) {
            for (int first = 0; first < count; first += lanes) {
                int start = first;
                int width = Math.min(lanes, count - first);
                Arrays.setAll(column.values(), lane -> start + lane);
                batch.run(width);
                batch.copy(values, width, matrix, first);
                for (int k = 0; k < numbers.length; k++) {
                    System.arraycopy(reports.get(k).values(), 0, numbers[k], first, width);
                }
            }
        }
        return new Collected(matrix, numbers);
    }
}
