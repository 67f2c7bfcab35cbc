package dev.reprise.solve;

import dev.reprise.device.Speeds;

/** Where some data lies, and how large it is. */
public record Shape(Speeds speeds, long rows, double entries) {
    double pass(double lanes) {
        return speeds.round(2 * (entries + 4.0 * rows), lanes);
    }

    /** Of so many of its columns, or rows, if the entries are spread evenly. */
    public double gram(double side, double length) {
        return speeds.waitSeconds()
                + entries * Math.max(entries / length, Math.min(side, 10 * entries / length)) / speeds.flopsPerSecond();
    }
}
