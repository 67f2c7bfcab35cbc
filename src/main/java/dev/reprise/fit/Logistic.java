package dev.reprise.fit;

import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Regression} with the weighted mean log loss. Each target has two values, of which the larger, or the later
 * word, is the positive class unless {@link #positive} names the other.
 */
public final class Logistic extends Regression<Logistic> {
    private @Nullable String positive;

    private Logistic() {}

    /** A path of 100 penalties. */
    public static Logistic defaults() {
        return new Logistic();
    }

    /** The label of the positive class. */
    public Logistic positive(String label) {
        return with(copy -> copy.positive = label);
    }

    @Override
    ProblemKind kind() {
        return ProblemKind.LOGISTIC;
    }

    @Override
    Targets subjects(Dataset given, Data data) {
        Map<String, List<String>> labels = new HashMap<>();
        double[][] targets = new double[given.targets().size()][];
        for (int t = 0; t < targets.length; t++) {
            String name = given.targets().get(t);
            Classes classes = Classes.of(given, t);
            BadInputException.require(
                    classes.labels().size() == 2,
                    "the target '" + name + "' has " + classes.labels().size()
                            + " classes, but logistic needs two; use multinomial");
            classes = positive == null ? classes : classes.withPositive(positive, name);
            labels.put(name, classes.labels());
            targets[t] = classes.numbers();
        }
        return new Targets(
                Targets.ofNumbers(given.targets(), targets, targets, Double.NaN).all(), targets, targets, labels);
    }

    @Override
    public Result fit(Dataset data) {
        return super.fit(data);
    }
}
