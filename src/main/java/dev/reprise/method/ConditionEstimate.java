package dev.reprise.method;

import java.util.Arrays;

/**
 * A lower bound on a condition number. A Krylov method reduces its matrix to a small bidiagonal one, whose singular values
 * lie among the matrix's own. One problem's longest run is kept.
 */
public final class ConditionEstimate {
    /** The squares of each diagonal entry and of the one to its right. */
    private double[] entries = new double[64];

    private int length;
    private int problem = -1;
    private double[] longest = new double[0];
    private double known;

    /** Starts a run on a problem. */
    public synchronized void follow(int next) {
        longest = length > longest.length ? Arrays.copyOf(entries, length) : longest;
        length = 0;
        problem = next;
    }

    synchronized void add(int from, double diagonal, double beside) {
        if (from == problem && diagonal > 0 && Double.isFinite(diagonal + beside)) {
            entries = length == entries.length ? Arrays.copyOf(entries, 2 * length) : entries;
            entries[length++] = diagonal;
            entries[length++] = beside;
        }
    }

    public synchronized void atLeast(double value) {
        known = Math.max(known, value);
    }

    /** 0 if nothing has been seen. */
    public synchronized double value() {
        follow(problem);
        return longest.length == 0 ? known : Math.max(known, Math.sqrt(eigenvalue(longest.length / 2) / eigenvalue(1)));
    }

    /** The k-th from below, by bisection on the count of negative pivots. */
    private double eigenvalue(int k) {
        double high = 4 * Arrays.stream(longest).max().orElseThrow();
        double low = 1e-32 * high;
        while (high > 1.01 * low) {
            double middle = low * Math.sqrt(high / low);
            int below = 0;
            double shift = -middle;
            for (int i = 0; i < longest.length; i += 2) {
                double pivot = longest[i] + shift;
                below += pivot < 0 ? 1 : 0;
                shift = longest[i + 1] * (shift / pivot) - middle;
            }
            low = below < k ? middle : low;
            high = below < k ? high : middle;
        }
        return high;
    }
}
