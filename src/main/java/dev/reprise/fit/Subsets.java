package dev.reprise.fit;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.many.Part;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Some of a data set's rows, as a file of their own would give them, but with all its columns. */
final class Subsets {
    private static final long HELD_BYTES = 1 << 23;

    private Subsets() {}

    /** {@code matrix} holds the data's values, and may be a copy in memory. */
    static Dataset of(Dataset data, Matrix matrix, Part part) {
        int[] rows = Grouping.rows(part);
        boolean all = part.order() == null && part.size() == data.rows();
        double[][] targets = Vectors.pickEach(data.targetValues(), rows);
        Map<String, List<String>> classes = new HashMap<>();
        for (int t = 0; t < targets.length; t++) {
            List<String> labels = data.encoding().classes().get(data.targets().get(t));
            if (labels != null) {
                classes.put(
                        data.targets().get(t),
                        Arrays.stream(targets[t])
                                .distinct()
                                .sorted()
                                .mapToObj(place -> labels.get((int) place))
                                .toList());
            }
        }
        Matrix own = all
                ? matrix
                : part.order() == null ? matrix.slice(part.first(), part.first() + part.size()) : matrix.atRows(rows);
        Dataset set = Dataset.of(own.bytes() < HELD_BYTES ? own.held() : own, targets)
                .named(data.features(), data.targets())
                .encoded(data.encoding().with(classes).groupedBy(List.of()))
                .followed(data.followUp().at(rows))
                .withFactors(
                        data.absorbed().stream()
                                .map(factor -> all ? factor : factor.at(rows))
                                .toList(),
                        data.clusters().stream()
                                .map(way -> all ? way : way.at(rows))
                                .toList());
        double[] weights =
                data.weights == null ? null : Vectors.of(rows.length, i -> data.weights[rows[i]] * data.weightScale());
        double[] counts = part.counts();
        weights = counts == null ? weights : weights == null ? counts : Vectors.times(weights, counts);
        set = weights == null ? set : set.weights(weights);
        double[] offsets = data.offsetValues();
        double[] marks = data.validationMarks();
        set = data.folds == null ? set : set.folds(Vectors.pick(data.folds, rows));
        set = offsets == null ? set : set.offsets(Vectors.pick(offsets, rows));
        return marks == null ? set : set.validation(Vectors.pick(marks, rows));
    }

    /** What its chosen fits were fitted to: some of its targets, with no folds, and no weight on the rows that validate. */
    static Dataset training(Dataset data, int[] targets) {
        Dataset set = Dataset.of(
                        data.matrix(),
                        Arrays.stream(targets)
                                .mapToObj(t -> data.targetValues()[t])
                                .toArray(double[][]::new))
                .named(
                        data.features(),
                        Arrays.stream(targets).mapToObj(data.targets()::get).toList())
                .encoded(data.encoding())
                .followed(data.followUp())
                .withFactors(data.absorbed(), List.of());
        double[] offsets = data.offsetValues();
        double[] marks = data.validationMarks();
        double[] weights = data.weights;
        set = offsets == null ? set : set.offsets(offsets);
        return weights == null && marks == null
                ? set
                : set.weights(Vectors.of(
                        data.rows(), i -> (weights == null ? 1 : weights[i]) * (marks == null ? 1 : 1 - marks[i])));
    }
}
