package dev.reprise.fit;

import dev.reprise.glm.Binomial;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.ProblemKind;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A {@link Regression} with the weighted mean log loss. Each target has two values, of which the larger, or the later
 * word, is the positive class.
 */
public final class Logistic extends Regression<Logistic> {
    private Logistic() {}

    /** A path of 100 penalties. */
    public static Logistic defaults() {
        return new Logistic();
    }

    @Override
    public Result fit(Dataset data) {
        Encoding encoding = data.encoding();
        Map<String, List<String>> classes = new HashMap<>(encoding.classes());
        double[][] targets = new double[data.targets().size()][];
        for (int t = 0; t < targets.length; t++) {
            String name = data.targets().get(t);
            double[] given = data.targetValues()[t];
            BadInputException.require(
                    Arrays.stream(given).allMatch(Double::isFinite),
                    "the target '" + name + "' has a label that is not finite");
            double[] values = Arrays.stream(given)
                    .map(value -> value + 0)
                    .distinct()
                    .limit(1000)
                    .sorted()
                    .toArray();
            BadInputException.require(
                    values.length == 2,
                    "the target '" + name + "' has "
                            + (values.length == 1
                                    ? "only one class"
                                    : values.length + (values.length == 1000 ? " or more" : "") + " classes")
                            + ", but logistic needs two");
            classes.putIfAbsent(
                    name,
                    Arrays.stream(values)
                            .mapToObj(value -> BigDecimal.valueOf(value)
                                    .stripTrailingZeros()
                                    .toPlainString())
                            .toList());
            targets[t] = Vectors.of(given.length, i -> given[i] == values[1] ? 1 : 0);
        }
        return solve(
                ProblemKind.LOGISTIC,
                new Binomial(),
                data.encoded(new Encoding(encoding.inputs(), encoding.firstIndex(), classes)),
                targets,
                targets);
    }
}
