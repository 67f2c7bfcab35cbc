package dev.reprise.device;

/**
 * What work costs where it runs. The figures are those of a typical machine, and not of this one or of its threads, so that
 * the same problem takes the same route, and gives the same bits, everywhere.
 *
 * @param fetchBytesPerSecond how fast results reach the host
 * @param waitSeconds what a round takes that does next to nothing
 * @param usefulLanes the width past which a wider pass gains nothing
 */
public record Speeds(
        double flopsPerSecond,
        double singleFlopsPerSecond,
        double bytesPerSecond,
        double fetchBytesPerSecond,
        double waitSeconds,
        int usefulLanes) {
    public static final Speeds CPU = new Speeds(4e10, 4e10, 2e10, Double.POSITIVE_INFINITY, 56e-6, 48);
    public static final Speeds GPU = new Speeds(5e12, 1e13, 1.5e12, 5e9, 10e-6, Batch.MAX_LANES);
    public static final Speeds SLOW_DOUBLE_GPU = new Speeds(5e11, 2e13, 5e11, 5e9, 10e-6, Batch.MAX_LANES);

    /** What one stage of a round takes that does next to nothing. */
    public double stageSeconds() {
        return waitSeconds / 4;
    }

    /** A round that multiplies so many of a matrix's values by so many lanes. */
    public double round(double values, double lanes) {
        return waitSeconds + values * Math.max(Double.BYTES / bytesPerSecond, 2 * lanes / flopsPerSecond);
    }
}
