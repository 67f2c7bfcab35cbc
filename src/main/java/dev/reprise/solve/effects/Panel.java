package dev.reprise.solve.effects;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Data;
import dev.reprise.solve.Summary;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A regression's rows, with the factors that are absorbed and those that its errors are clustered by.
 *
 * @param offsets those that are not in the targets already
 * @param weightScale what the weights were divided by, which matters only to classical errors of counts and classes
 * @param intercept whether there is one, where nothing is absorbed
 */
public record Panel(
        Data data,
        double @Nullable [] offsets,
        double weightScale,
        boolean intercept,
        List<Category> absorbed,
        List<Category> clusters) {
    Panel with(Matrix matrix) {
        return new Panel(data.with(matrix), offsets, weightScale, intercept, absorbed, clusters);
    }

    /** What turns the solver's weights, whose mean is 1, into the user's. */
    double weightUnit() {
        return weightScale * meanWeight();
    }

    private double meanWeight() {
        double[] given = data.weights();
        return given == null ? 1 : Arrays.stream(given).average().orElseThrow();
    }

    /** Those of some rows, and 0 for the others. */
    double[] weights(IntPredicate rows) {
        double[] given = data.weights();
        double mean = meanWeight();
        return Vectors.of(data.rows(), i -> !rows.test(i) ? 0 : given == null ? 1 : given[i] / mean);
    }

    /** A fit's, with the offsets. */
    double[] predictors(Answer.Solution fit) {
        double[] products = data.matrix().times(Vectors.scatter(fit.value(), fit.index(), fit.columns()));
        return Vectors.of(products.length, i -> products[i] + fit.intercept() + (offsets == null ? 0 : offsets[i]));
    }

    /** Any intercept, and then the columns. */
    List<String> terms() {
        List<String> features = data.labels().features();
        return Stream.concat(
                        Stream.of(Summary.INTERCEPT).filter(unused -> intercept && absorbed.isEmpty()),
                        IntStream.range(0, data.columns())
                                .mapToObj(j -> features.isEmpty() ? "x[" + j + "]" : features.get(j)))
                .toList();
    }
}
