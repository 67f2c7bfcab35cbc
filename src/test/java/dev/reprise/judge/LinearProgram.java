package dev.reprise.judge;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.IntStream;

/** Minimises c·v subject to M·v = h and v ≥ 0, by the simplex method with Bland's rule, in 120 digits. */
final class LinearProgram {
    private static final MathContext DIGITS = new MathContext(120);
    private static final BigDecimal NOTHING = new BigDecimal("1e-60");

    /** The last two rows are the costs, and those of the first phase. The last column is h. */
    private final BigDecimal[][] table;

    private final int[] basis;
    private final int unknowns;

    private LinearProgram(double[][] m, BigDecimal[] h, double[] costs) {
        unknowns = costs.length;
        basis = IntStream.range(0, h.length).map(i -> unknowns + i).toArray();
        table = new BigDecimal[h.length + 2][unknowns + 1];
        Arrays.fill(table[h.length + 1], BigDecimal.ZERO);
        for (int j = 0; j <= unknowns; j++) {
            table[h.length][j] = new BigDecimal(j < unknowns ? costs[j] : 0);
            for (int i = 0; i < h.length; i++) {
                BigDecimal entry = j < unknowns ? new BigDecimal(m[i][j]) : h[i];
                table[i][j] = h[i].signum() < 0 ? entry.negate() : entry;
                table[h.length + 1][j] = table[h.length + 1][j].subtract(table[i][j]);
            }
        }
    }

    /** The cost is +∞ if no v is feasible, and −∞ if it has no floor. */
    record Solution(double cost, double[] point) {}

    /** Whether M·v = 0 for some v ≥ 0 of which so many first entries are at least 1. */
    static boolean cancels(double[][] m, int positive) {
        BigDecimal[] h = Arrays.stream(m)
                .map(row -> Arrays.stream(row, 0, positive)
                        .mapToObj(BigDecimal::new)
                        .reduce(BigDecimal.ZERO, BigDecimal::subtract))
                .toArray(BigDecimal[]::new);
        LinearProgram program = new LinearProgram(m, h, new double[m[0].length]);
        program.descend(h.length + 1);
        return program.table[h.length + 1][m[0].length].abs().compareTo(NOTHING) <= 0;
    }

    static Solution solve(double[][] m, double[] h, double[] costs) {
        LinearProgram program =
                new LinearProgram(m, Arrays.stream(h).mapToObj(BigDecimal::new).toArray(BigDecimal[]::new), costs);
        program.descend(h.length + 1);
        if (program.table[h.length + 1][costs.length].abs().compareTo(NOTHING) > 0) {
            return new Solution(Double.POSITIVE_INFINITY, new double[0]);
        }
        for (int i = 0; i < h.length; i++) {
            for (int j = 0; j < costs.length && program.basis[i] >= costs.length; j++) {
                if (program.table[i][j].abs().compareTo(NOTHING) > 0) {
                    program.pivot(i, j);
                }
            }
        }
        boolean bounded = program.descend(h.length);
        double[] point = new double[costs.length];
        IntStream.range(0, h.length)
                .filter(i -> program.basis[i] < costs.length)
                .forEach(i -> point[program.basis[i]] = program.table[i][costs.length].doubleValue());
        return new Solution(
                bounded ? -program.table[h.length][costs.length].doubleValue() : Double.NEGATIVE_INFINITY, point);
    }

    private boolean descend(int costRow) {
        while (true) {
            int column = IntStream.range(0, unknowns)
                    .filter(j -> table[costRow][j].negate().compareTo(NOTHING) > 0)
                    .findFirst()
                    .orElse(-1);
            if (column < 0) {
                return true;
            }
            Optional<Integer> row = IntStream.range(0, basis.length)
                    .filter(i -> table[i][column].compareTo(NOTHING) > 0)
                    .boxed()
                    .min(Comparator.<Integer, BigDecimal>comparing(
                                    i -> table[i][unknowns].abs().compareTo(NOTHING) < 0
                                            ? BigDecimal.ZERO
                                            : table[i][unknowns].divide(table[i][column], DIGITS))
                            .thenComparingInt(i -> basis[i]));
            if (row.isEmpty()) {
                return false;
            }
            pivot(row.get(), column);
        }
    }

    private void pivot(int row, int column) {
        BigDecimal pivot = table[row][column];
        for (int j = 0; j <= unknowns; j++) {
            table[row][j] = table[row][j].divide(pivot, DIGITS);
        }
        for (int i = 0; i < table.length; i++) {
            BigDecimal factor = table[i][column];
            for (int j = 0; i != row && factor.signum() != 0 && j <= unknowns; j++) {
                if (table[row][j].signum() != 0) {
                    table[i][j] = table[i][j].subtract(factor.multiply(table[row][j], DIGITS), DIGITS);
                }
            }
        }
        basis[row] = column;
    }
}
