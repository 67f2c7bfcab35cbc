package dev.reprise.io.source;

import java.time.Duration;

/** Times of day and lengths of time, as the common programs write them in a CSV file. */
public final class Clock {
    private Clock() {}

    /** Such as 09:30:00, or 36:00:00.250000. */
    public static String written(Duration length) {
        int nanos = length.toNanosPart();
        return padded(length.toHours(), 2) + ":" + padded(length.toMinutesPart(), 2) + ":"
                + padded(length.toSecondsPart(), 2)
                + (nanos == 0 ? "" : "." + (nanos % 1000 == 0 ? padded(nanos / 1000, 6) : padded(nanos, 9)));
    }

    /** Such as 2 days 09:30:00. */
    public static String withDays(Duration length) {
        long days = Math.floorDiv(length.getSeconds(), Duration.ofDays(1).getSeconds());
        return days + (days < 0 ? " days +" : " days ") + written(length.minusDays(days));
    }

    private static String padded(long value, int digits) {
        String text = Long.toString(value);
        return "0".repeat(Math.max(0, digits - text.length())) + text;
    }
}
