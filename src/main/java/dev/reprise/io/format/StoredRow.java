package dev.reprise.io.format;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A record of a format that stores its cells one by one. A cell is its text if it has any, and otherwise its number. */
public record StoredRow(
        long line, double[] numbers, @Nullable String[] texts, Map<Integer, String> faults, double weight)
        implements Row {
    public StoredRow(long line, int width) {
        this(line, new double[width], new String[width], Map.of(), 1);
    }

    @Override
    public double plainNumber(int cell) {
        return texts[cell] == null ? numbers[cell] : Double.NaN;
    }

    @Override
    public String verbatim(int cell) {
        return texts[cell] == null ? written(numbers[cell]) : texts[cell];
    }

    @Override
    public @Nullable String fault(int cell) {
        return faults.isEmpty() ? null : faults.get(cell);
    }

    /** From 1e15 on a double may not tell whole numbers apart, though as levels they must differ. */
    public void setWhole(int cell, long number, boolean unsigned) {
        numbers[cell] = (double) number;
        if (number >= 1e15 || number <= (unsigned ? -1 : -1e15)) {
            texts[cell] = unsigned ? Long.toUnsignedString(number) : Long.toString(number);
        }
    }

    /** Whole numbers have no point, so that they can serve as labels and levels. */
    public static String written(double value) {
        return value == (long) value && Math.abs(value) < 1e15 ? Long.toString((long) value) : Double.toString(value);
    }
}
