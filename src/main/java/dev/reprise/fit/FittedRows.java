package dev.reprise.fit;

import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Some of the rows that a fit has counted, drawn at random: their predictors, with offsets and effects, and their targets. */
@Internal
public record FittedRows(double[] predictors, double[] targets, int of) {
    /** The fit must be one of this data, with no groups. */
    public static FittedRows sample(Dataset data, Fit fit, int most) {
        double[] offsets = data.offsetValues();
        IntToDoubleFunction known = i -> fit.intercept()
                + (offsets == null ? 0 : offsets[i])
                + IntStream.range(0, fit.effects().size())
                        .mapToDouble(k -> fit.effects()
                                .get(k)
                                .values()[data.absorbed().get(k).codes().ofRow()[i]])
                        .sum();
        int[] rows = (data.rows() <= most
                        ? IntStream.range(0, data.rows())
                        : new SplittableRandom(1)
                                .ints(most, 0, data.rows())
                                .sorted()
                                .distinct())
                .filter(i -> (data.weights == null || data.weights[i] > 0) && !Double.isNaN(known.applyAsDouble(i)))
                .toArray();
        double[] products =
                data.matrix().times(List.of(new NonZeros(fit.columns(), fit.index(), fit.value())), List.of(rows))[0];
        return new FittedRows(
                Vectors.of(rows.length, k -> products[k] + known.applyAsDouble(rows[k])),
                Vectors.pick(data.targetValues()[data.targets().indexOf(fit.target())], rows),
                data.rows());
    }
}
