package dev.reprise.solve.effects;

import dev.reprise.device.Demeaning;
import dev.reprise.matrix.Factors;
import dev.reprise.matrix.Matrix;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * How the groups link the other factors' levels: the Schur complement S = Σ w·d·dᵀ − Σ b·bᵀ/Σw, where d has a 1 at each of a row's levels and b is a group's sum of w·d.
 * A factor that is the same throughout a group, as a worker's firm is if they never move, cancels exactly and is left out there.
 */
final class Links {
    /** S's diagonal, and each level's weight. */
    final double[] diagonal;

    final double[] totals;

    /** The products that making S takes, and a bound on its entries. */
    final double products;

    final double entries;

    /**
     * The squared error of effects is at most this times their sums' squares over the diagonal. With two factors, sums s can be carried to each other along a tree of at most
     * two rows for each level, none of which carries more than ‖s‖₁/2. With more factors the same figure is used, without that proof.
     */
    final double slack;

    private final Factors factors;
    private final double[] weights;
    private final double[] inverses;

    /** One group's weight in each level, and the levels of one factor that have any. */
    private final double[] shares;

    private final int[] met;

    Links(Factors factors, Demeaning.Weights given) {
        this.factors = factors;
        weights = factors.ordered(given.rows());
        inverses = given.inverses();
        diagonal = new double[factors.width()];
        totals = new double[diagonal.length];
        shares = new double[diagonal.length];
        met = new int[diagonal.length];
        int count = factors.levels.length;
        int[] degrees = new int[count];
        double[] pairs = new double[count * count];
        for (int group = 0; group < inverses.length; group++) {
            for (int k = 0; k < count; k++) {
                degrees[k] = measure(group, k);
            }
            for (int k = 0; k < count; k++) {
                for (int other = 0; other < count; other++) {
                    pairs[k * count + other] += (double) degrees[k] * degrees[other];
                }
            }
        }
        products = Arrays.stream(pairs).sum();
        entries = IntStream.range(0, pairs.length)
                .mapToDouble(k -> Math.min(
                        pairs[k],
                        (double) factors.others.get(k / count).levels()
                                * factors.others.get(k % count).levels()))
                .sum();
        double lightest = Double.POSITIVE_INFINITY;
        for (double weight : weights) {
            lightest = weight > 0 && weight < lightest ? weight : lightest;
        }
        slack = Math.max(1, Arrays.stream(diagonal).sum() * diagonal.length / (2 * lightest));
    }

    /** Fills {@link #shares} and {@link #met}, and returns how many levels it has met. */
    private int gather(int group, int factor) {
        int[] levels = factors.levels[factor];
        int count = 0;
        for (int i = factors.starts[group]; i < factors.starts[group + 1]; i++) {
            if (weights[i] > 0) {
                if (shares[levels[i]] == 0) {
                    met[count++] = levels[i];
                }
                shares[levels[i]] += weights[i];
            }
        }
        return count;
    }

    private int measure(int group, int factor) {
        int count = gather(group, factor);
        for (int k = 0; k < count; k++) {
            double share = shares[met[k]];
            totals[met[k]] += share;
            diagonal[met[k]] += count == 1 ? 0 : share * Math.max(Math.ulp(1.0), 1 - share * inverses[group]);
            shares[met[k]] = 0;
        }
        return count == 1 ? 0 : count;
    }

    /** S, as Cᵀ·diag(signs)·C for a C that has each b, and each d where two factors vary. */
    Matrix matrix() {
        Matrix.Builder terms = Matrix.compressedRows(diagonal.length);
        DoubleStream.Builder signs = DoubleStream.builder();
        int[] varying = new int[factors.levels.length];
        for (int group = 0; group < inverses.length; group++) {
            int count = 0;
            for (int factor = 0; factor < varying.length; factor++) {
                int levels = gather(group, factor);
                for (int k = 0; k < levels; k++) {
                    if (levels > 1) {
                        terms.add(met[k], shares[met[k]]);
                    }
                    shares[met[k]] = 0;
                }
                varying[count] = factor;
                count += levels > 1 ? 1 : 0;
            }
            terms.endRow();
            signs.add(-inverses[group]);
            for (int i = factors.starts[group]; count > 1 && i < factors.starts[group + 1]; i++) {
                for (int k = 0; k < count; k++) {
                    terms.add(factors.levels[varying[k]][i], 1);
                }
                terms.endRow();
                signs.add(weights[i]);
            }
        }
        return multiplied(terms.build(), signs.build().toArray());
    }

    private Matrix multiplied(Matrix terms, double[] signs) {
        Matrix byLevel = terms.transposed();
        Matrix.Builder rows = Matrix.compressedRows(diagonal.length);
        int[] seenIn = new int[diagonal.length];
        for (int level = 0; level < diagonal.length; level++) {
            int mark = level + 1;
            int[] count = {0};
            byLevel.forEachInRow(
                    level,
                    (term, own) -> terms.forEachInRow(term, (other, value) -> {
                        if (seenIn[other] != mark) {
                            seenIn[other] = mark;
                            met[count[0]++] = other;
                        }
                        shares[other] += signs[term] * own * value;
                    }));
            shares[level] = diagonal[level];
            Arrays.sort(met, 0, count[0]);
            for (int k = 0; k < count[0]; k++) {
                rows.add(met[k], shares[met[k]]);
                shares[met[k]] = 0;
            }
            rows.endRow();
        }
        return rows.build();
    }
}
