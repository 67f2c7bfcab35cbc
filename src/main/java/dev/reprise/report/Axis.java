package dev.reprise.report;

import dev.reprise.matrix.Vectors;
import java.util.List;
import java.util.stream.IntStream;

/** Maps values to pixels, and chooses round ticks. */
final class Axis {
    final String label;
    private final boolean logarithmic;
    private double low = Double.POSITIVE_INFINITY;
    private double high = Double.NEGATIVE_INFINITY;

    /** The names of the places 0, −1, −2 and so on; empty for an axis of numbers. */
    private List<String> names = List.of();

    static Axis ofNames(List<String> names) {
        Axis axis = new Axis("", false);
        axis.names = names;
        return axis;
    }

    boolean hasNames() {
        return !names.isEmpty();
    }

    Axis(String label, boolean logarithmic) {
        this.label = label;
        this.logarithmic = logarithmic;
    }

    boolean shows(double value) {
        return Double.isFinite(scaled(value));
    }

    private double scaled(double value) {
        return logarithmic ? Math.log10(value) : value;
    }

    void include(double value) {
        if (shows(value)) {
            low = Math.min(low, scaled(value));
            high = Math.max(high, scaled(value));
        }
    }

    private double margin() {
        return high > low ? 0.03 * (high - low) : Math.max(1, 0.1 * Math.abs(low));
    }

    /** From 0 to 1 along the axis. */
    double place(double value) {
        return (scaled(value) - low + margin()) / (high - low + 2 * margin());
    }

    double[] ticks() {
        if (hasNames()) {
            return Vectors.of(names.size(), k -> -k);
        }
        if (low > high) {
            return new double[0];
        }
        double from = low - margin();
        double to = high + margin();
        double rough = (to - from) / 7;
        double power = Math.pow(10, Math.floor(Math.log10(rough)));
        double round = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
        double step = logarithmic && to - from >= 2 ? Math.max(1, round) : round;
        return IntStream.range(0, 12)
                .mapToDouble(k -> (Math.ceil(from / step) + k) * step)
                .filter(tick -> tick <= to)
                .map(tick -> logarithmic ? Math.pow(10, tick) : tick)
                .toArray();
    }

    String name(double tick) {
        return hasNames()
                ? Figures.shortened(names.get((int) -tick), 24)
                : Figures.number(tick, logarithmic && high - low < 2 ? 2 : 6);
    }
}
