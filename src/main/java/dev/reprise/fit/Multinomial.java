package dev.reprise.fit;

import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;

/**
 * A {@link Regression} for several classes, with the loss −log softmax(η)[y]. There is a fit for each class at each penalty, and
 * their intercepts sum to 0. {@link Result#chosen} gives those of one penalty.
 */
public final class Multinomial extends Regression<Multinomial> {
    private Multinomial() {}

    /** A path of 100 penalties. */
    public static Multinomial defaults() {
        return new Multinomial();
    }

    @Override
    ProblemKind kind() {
        return ProblemKind.MULTINOMIAL;
    }

    @Override
    Targets subjects(Dataset given, Data data) {
        BadInputException.require(
                given.targets().size() == 1,
                "multinomial takes one target, not " + given.targets().size());
        Classes classes = Classes.of(given, 0);
        BadInputException.require(
                (long) classes.labels().size() * Math.max(given.rows(), given.columns() + 1) < Matrix.MAX_LENGTH,
                "the classes times the rows, or the columns, must be below 2³¹");
        return Targets.ofClasses(given.targets().get(0), classes);
    }
}
