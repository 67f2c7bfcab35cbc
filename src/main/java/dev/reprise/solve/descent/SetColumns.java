package dev.reprise.solve.descent;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.RowWeights;
import dev.reprise.glm.Observations;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Response;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Member;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Working sets' columns on the host, and the unknowns in which they are swept. */
final class SetColumns {
    private final PathProblem path;
    private final Observations rows;
    private final int outputs;
    private @Nullable Matrix transposed;

    /** Sparse columns serve every fold. Dense ones are kept by window, since they are centred and weighted for its response. */
    private final Map<Integer, SparseBending.Column> sparse = new HashMap<>();

    private final Map<Integer, Held> windows = new HashMap<>();

    SetColumns(PathProblem path, Observations rows) {
        this.path = path;
        this.rows = rows;
        outputs = path.loss.outputs();
    }

    boolean isSparse() {
        return rows.matrix().compressed();
    }

    Held hold(int window, int[] set, Response response) {
        Held last = windows.get(window);
        Held held = new Held(
                set, response, last != null && last.response.fold() == response.fold() ? last.dense : Map.of());
        windows.put(window, held);
        return held;
    }

    /** For each row and output in turn. */
    private double[] curvatures(Member member) {
        return requireNonNull(path.loss
                .curved(path.problems, member.problem(), member.anchor().point(), false)
                .resident()
                .weights());
    }

    /** A column of −1 is all ones. */
    private SparseBending.Column sparse(int column) {
        return sparse.computeIfAbsent(column, unused -> {
            int height = rows.matrix().rows();
            if (column < 0) {
                return new SparseBending.Column(Vectors.range(height), Vectors.of(height, i -> 1));
            }
            IntStream.Builder places = IntStream.builder();
            DoubleStream.Builder values = DoubleStream.builder();
            transposed = transposed == null ? rows.matrix().transposed() : transposed;
            transposed.forEachInRow(column, (row, value) -> {
                places.add(row);
                values.add(value);
            });
            return new SparseBending.Column(
                    places.build().toArray(), values.build().toArray());
        });
    }

    /**
     * One set. Centring would fill sparse columns, so their intercepts come last and take up what centring does: their own change is that less Σ centreⱼ·Δβⱼ.
     * Squares, whose intercept is no unknown of the path, get one too.
     */
    final class Held {
        final Sweeps.Prices prices;

        private final Response response;
        private final int[] set;
        private final int count;
        private final int[] outputOf;
        private final double[] units;
        private final double[] centres;
        private final Map<Integer, double[]> dense = new HashMap<>();
        private @Nullable Bending fixed;

        private Held(int[] wanted, Response response, Map<Integer, double[]> known) {
            this.response = response;
            int fold = response.fold();
            set = Arrays.stream(wanted).filter(j -> j < path.columns).toArray();
            centres = Vectors.times(Vectors.pick(path.centres(fold), set), Vectors.pick(path.units(fold), set));
            count = set.length
                    + (path.loss.intercepts() > 0 || isSparse() && Vectors.squaredNorm(centres) > 0 ? outputs : 0);
            outputOf = IntStream.range(0, count)
                    .map(u -> u < set.length ? set[u] % outputs : u - set.length)
                    .toArray();
            units = each(j -> path.units(fold)[j], 1);
            Penalty penalty = path.penalty;
            prices = new Sweeps.Prices(
                    IntStream.rangeClosed(0, count)
                            .filter(u ->
                                    u == 0 || u >= set.length || penalty.group(set[u]) != penalty.group(set[u - 1]))
                            .toArray(),
                    each(j -> penalty.l1(path.tariff(response), j), 0),
                    each(j -> penalty.l2(path.tariff(response), j), 0),
                    each(j -> penalty.lower(fold, j), Double.NEGATIVE_INFINITY),
                    each(j -> penalty.upper(fold, j), Double.POSITIVE_INFINITY));
            fixed = isSparse() ? null : denseBending(known);
        }

        private double[] each(IntToDoubleFunction ofUnknown, double ofIntercept) {
            return Vectors.of(count, u -> u < set.length ? ofUnknown.applyAsDouble(set[u]) : ofIntercept);
        }

        private double[] rowWeights() {
            double[] own = new RowWeights(rows.matrix().rows(), rows.weights(), rows.folds(), rows.foldCount())
                    .outside(response.fold());
            return Vectors.of(own.length, i -> own[i] / response.weight());
        }

        private Bending denseBending(Map<Integer, double[]> known) {
            double[] roots = Arrays.stream(rowWeights()).map(Math::sqrt).toArray();
            int[] used = Arrays.stream(set).map(j -> j / outputs).distinct().toArray();
            Arrays.stream(used).filter(known::containsKey).forEach(j -> dense.put(j, known.get(j)));
            int[] missing =
                    Arrays.stream(used).filter(j -> !known.containsKey(j)).toArray();
            double[][] read = missing.length == 0
                    ? new double[0][]
                    : rows.matrix().select(missing).toColumns();
            for (int k = 0; k < read.length; k++) {
                double centre = path.centres(response.fold())[missing[k] * outputs];
                double unit = path.units(response.fold())[missing[k] * outputs];
                double[] column = read[k];
                dense.put(missing[k], Vectors.of(roots.length, i -> (column[i] - centre) * unit * roots[i]));
            }
            // The intercepts' column comes last.
            double[][] all = Stream.concat(Arrays.stream(used).mapToObj(dense::get), Stream.of(roots))
                    .toArray(double[][]::new);
            int[] columnOf = IntStream.range(0, count)
                    .map(u -> u < set.length ? Arrays.binarySearch(used, set[u] / outputs) : used.length)
                    .toArray();
            return new DenseBending(all, columnOf, outputOf, outputs, roots.length);
        }

        Bending bending(Member member) {
            if (fixed != null) {
                return fixed;
            }

            double[][] weights = new double[outputs][];
            if (path.loss.isOfSquares()) {
                Arrays.fill(weights, rowWeights());
            } else {
                double[] stacked = curvatures(member);
                Arrays.setAll(
                        weights,
                        k -> Vectors.of(stacked.length / outputs, i -> stacked[i * outputs + k] / response.weight()));
            }
            Bending found = new SparseBending(
                    IntStream.range(0, count)
                            .mapToObj(u -> sparse(u < set.length ? set[u] / outputs : -1))
                            .toArray(SparseBending.Column[]::new),
                    outputOf,
                    units,
                    weights,
                    path.loss.family().sharesOutputs());
            fixed = path.loss.isOfSquares() ? found : null;
            return found;
        }

        double[] start(Anchor anchor) {
            return each(j -> anchor.point()[j], 0);
        }

        double[] gradient(Anchor anchor, double stiffness) {
            double[] gradient = anchor.gradient();
            IntToDoubleFunction ofIntercept =
                    u -> path.loss.intercepts() == 0 ? 0 : gradient[path.columns + outputOf[u]];
            return Vectors.of(
                    count,
                    u -> (u >= set.length
                                    ? ofIntercept.applyAsDouble(u)
                                    : gradient[set[u]] + (isSparse() ? centres[u] * ofIntercept.applyAsDouble(u) : 0))
                            / stiffness);
        }

        double[] point(Anchor anchor, double[] x) {
            double[] point = anchor.point().clone();
            for (int u = 0; u < count; u++) {
                if (path.loss.intercepts() > 0) {
                    point[path.columns + outputOf[u]] +=
                            u >= set.length ? x[u] : isSparse() ? centres[u] * (x[u] - point[set[u]]) : 0;
                }
                if (u < set.length) {
                    point[set[u]] = x[u];
                }
            }
            return point;
        }
    }
}
