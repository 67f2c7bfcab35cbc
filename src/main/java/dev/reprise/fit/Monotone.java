package dev.reprise.fit;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.score.Concordance;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Labels;
import java.nio.DoubleBuffer;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Looks for a direction of unpenalised columns along which a partial likelihood rises for ever: each event then has the highest value among its rows at risk. */
final class Monotone {
    /** A column is suspected once its range moves the predictor by this much. */
    private static final double FAR = 6;

    private final Dataset data;
    private final double[] weights;
    private final Map<Integer, double[]> columns = new HashMap<>();
    private final Map<List<?>, Boolean> checked = new HashMap<>();
    private final Set<Integer> culprits = new TreeSet<>();

    Monotone(Dataset data, double[] weights) {
        this.data = data;
        this.weights = weights;
    }

    /** It tries each suspect alone, then all at once, and then the fit itself. */
    boolean separates(Fit fit, IntPredicate unpriced, Bounds bounds) {
        int[] free = Arrays.stream(fit.index()).filter(unpriced).toArray();
        if (free.length == 0) {
            return false;
        }
        double[] point = fit.coefficients();
        int[] missing = Arrays.stream(free).filter(j -> !columns.containsKey(j)).toArray();
        double[][] read = missing.length == 0
                ? new double[0][]
                : data.matrix().select(missing).toColumns();
        IntStream.range(0, missing.length).forEach(k -> columns.put(missing[k], read[k]));
        IntPredicate open =
                j -> Double.isInfinite(Bounds.select(point[j] > 0 ? bounds.upper() : bounds.lower(), new int[] {j})[0]);
        int[] far = Arrays.stream(free)
                .filter(open)
                .filter(j -> Math.abs(point[j]) * range(j) > FAR)
                .toArray();
        IntToDoubleFunction even = j -> Math.signum(point[j]) / range(j);
        return far.length > 0
                && (Arrays.stream(far).filter(j -> rises(new int[] {j}, even)).count() > 0
                        || rises(far, even)
                        || rises(Arrays.stream(free).filter(open).toArray(), j -> point[j]));
    }

    private double range(int column) {
        DoubleSummaryStatistics values = Arrays.stream(columns.get(column)).summaryStatistics();
        return values.getMax() - values.getMin();
    }

    private boolean rises(int[] used, IntToDoubleFunction size) {
        double[] sizes = Arrays.stream(used).mapToDouble(size).toArray();
        return checked.computeIfAbsent(List.of(IntBuffer.wrap(used), DoubleBuffer.wrap(sizes)), unused -> {
            double[] values = new double[weights.length];
            IntStream.range(0, used.length)
                    .forEach(k -> Kernels.scalar()
                            .addScaled(values, sizes[k], requireNonNull(columns.get(used[k])), 0, values.length));
            Concordance pairs = Concordance.of(data.followUp().sets(), data.targetValues()[0], weights, values, true);
            boolean rises = pairs.discordant() == 0 && pairs.concordant() > 0;
            Arrays.stream(used).filter(j -> rises).forEach(culprits::add);
            return rises;
        });
    }

    List<String> warning(Labels labels) {
        return culprits.isEmpty()
                ? List.of()
                : List.of("the events are separable by columns with no penalty ("
                        + labels.describe(culprits.stream().mapToInt(j -> j).toArray())
                        + "), so no finite fit is best and the coefficients only grow; give those columns a penalty");
    }
}
