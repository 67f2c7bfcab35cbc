package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Labels;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** A regression's penalty factors on a data set: one for all the columns, or one for each. */
final class PenaltyFactors {
    private PenaltyFactors() {}

    /** Covariates have no penalty, so the factors may be given for the data's own columns alone. */
    static double[] of(Regression<?> problem, Dataset given) {
        int own = given.columns() - given.encoding().covariateColumns();
        double[] stated = problem.factors;
        if (own == given.columns() && problem.unpenalized.isEmpty()
                || stated.length != 1 && stated.length != own && stated.length != given.columns()) {
            return stated;
        }
        BitSet free = new BitSet();
        free.set(own, given.columns());
        int[] inputs = given.encoding().inputOfColumn();
        List<String> features = given.features();
        for (String name : problem.unpenalized) {
            int[] named = IntStream.range(0, features.size())
                    .filter(j -> features.get(j).equals(name)
                            || inputs.length > 0
                                    && given.encoding()
                                            .inputs()
                                            .get(inputs[j])
                                            .name()
                                            .equals(name))
                    .toArray();
            BadInputException.require(
                    named.length > 0,
                    "Regression.unpenalized() names '" + name + "', but "
                            + (features.isEmpty()
                                    ? "the columns have no names; use Regression.penaltyFactors()"
                                    : "the model's columns are "
                                            + Labels.some(features.stream()
                                                    .map(each -> "'" + each + "'")
                                                    .toList())));
            Arrays.stream(named).forEach(free::set);
        }
        return Vectors.of(given.columns(), j -> free.get(j) ? 0 : stated[Math.min(j, stated.length - 1)]);
    }
}
