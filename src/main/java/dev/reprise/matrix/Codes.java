package dev.reprise.matrix;

import java.util.Arrays;
import java.util.List;

/** Each row's level, from 0. */
public record Codes(int[] ofRow, int levels) {
    /** All the rows in one level. */
    public static Codes single(int rows) {
        return new Codes(new int[rows], 1);
    }

    /** Where each level's rows start in the {@link #order}, and where the last one's end. */
    public int[] starts() {
        int[] starts = new int[levels + 1];
        for (int code : ofRow) {
            starts[code + 1]++;
        }
        for (int level = 0; level < levels; level++) {
            starts[level + 1] += starts[level];
        }
        return starts;
    }

    /** The rows, level after level and otherwise as they lie. */
    public int[] order() {
        int[] next = starts();
        int[] order = new int[ofRow.length];
        for (int i = 0; i < order.length; i++) {
            order[next[ofRow[i]]++] = i;
        }
        return order;
    }

    public double[] totals(double[] weights) {
        double[] totals = new double[levels];
        for (int i = 0; i < ofRow.length; i++) {
            totals[ofRow[i]] += weights[i];
        }
        return totals;
    }

    /** A level for each pair of its own and another's that some row has. */
    public Codes crossed(Codes other) {
        int[] pairs = new int[ofRow.length];
        int[] seenIn = new int[other.levels];
        int[] codes = new int[other.levels];
        int count = 0;
        for (int i : order()) {
            int second = other.ofRow[i];
            if (seenIn[second] != ofRow[i] + 1) {
                seenIn[second] = ofRow[i] + 1;
                codes[second] = count++;
            }
            pairs[i] = codes[second];
        }
        return new Codes(pairs, count);
    }

    /** A row of each level. */
    public int[] examples() {
        int[] examples = new int[levels];
        for (int i = 0; i < ofRow.length; i++) {
            examples[ofRow[i]] = i;
        }
        return examples;
    }

    /** A column for each level of each in turn. */
    public static Matrix indicators(List<Codes> all) {
        int rows = all.get(0).ofRow.length;
        int count = all.size();
        int[] indices = new int[Math.multiplyExact(rows, count)];
        int columns = 0;
        for (int k = 0; k < count; columns += all.get(k++).levels) {
            int[] own = all.get(k).ofRow;
            for (int i = 0; i < rows; i++) {
                indices[i * count + k] = columns + own[i];
            }
        }
        int[] offsets = new int[rows + 1];
        Arrays.setAll(offsets, i -> i * count);
        double[] ones = new double[indices.length];
        Arrays.fill(ones, 1);
        return new SparseMatrix(columns, offsets, indices, ones);
    }
}
