package dev.reprise.fit;

import dev.reprise.glm.Measure;
import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.effects.AbsorbedPaths;
import dev.reprise.solve.effects.Category;
import dev.reprise.solve.effects.Errors;
import dev.reprise.solve.effects.Panel;
import dev.reprise.solve.effects.Prices;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** States the problems that have absorbed factors or standard errors. */
final class Panels {
    private Panels() {}

    static Category category(String name, List<String> labels, int rows) {
        BadInputException.require(
                labels.size() == rows, labels.size() + " labels of '" + name + "' were given for " + rows + " rows");
        return Category.of(name, labels);
    }

    static List<Category> plus(List<Category> earlier, Category next) {
        BadInputException.require(
                earlier.stream().noneMatch(each -> each.name().equals(next.name())),
                "the factor '" + next.name() + "' is given twice");
        return Stream.concat(earlier.stream(), Stream.of(next)).toList();
    }

    static boolean isAsked(Dataset data, @Nullable StandardErrors errors) {
        return errors != null || !data.absorbed().isEmpty() || !data.clusters().isEmpty();
    }

    /** The kind of errors, once they are known to have a meaning. The fit is {@code free} if it has one penalty of 0, no bounds and no folds. */
    static Errors errors(Dataset data, @Nullable StandardErrors asked, boolean free) {
        boolean clustered = !data.clusters().isEmpty();
        BadInputException.require(
                !clustered || asked != StandardErrors.CLASSICAL,
                "Dataset.cluster() gives robust errors, so Regression.standardErrors() cannot be classical");
        BadInputException.require(
                free || asked == null && !clustered,
                (clustered ? "Dataset.cluster()" : "Regression.standardErrors()")
                        + " needs one fit with a penalty of 0, no bounds and no folds, since others have no valid standard errors; Regression.bootstrap() gives their spread");
        return clustered ? Errors.ROBUST : asked == null ? Errors.NONE : Errors.valueOf(asked.name());
    }

    /** {@code data} has the targets as the solvers take them. */
    static Panel of(Dataset given, Data data, double @Nullable [] offsets, boolean intercept) {
        return new Panel(data, offsets, given.weightScale(), intercept, given.absorbed(), given.clusters());
    }

    /** Folds are numbered as {@link Folds} does. */
    static Request paths(
            Panel panel,
            ProblemKind kind,
            List<Prices> models,
            int @Nullable [] folds,
            int count,
            boolean inTime,
            CrossValidation.Measure measure) {
        boolean validates = folds != null && count == 1 && !inTime;
        List<AbsorbedPaths.Fold> cuts = folds == null
                ? List.of()
                : IntStream.rangeClosed(1, count)
                        .map(fold -> validates ? 0 : fold)
                        .mapToObj(fold -> new AbsorbedPaths.Fold(
                                i -> inTime ? folds[i] < fold || folds[i] > count : folds[i] != fold,
                                i -> folds[i] == fold))
                        .toList();
        return new AbsorbedPaths(
                        panel,
                        kind,
                        models,
                        validates ? cuts.get(0).trains() : i -> true,
                        cuts,
                        Measure.valueOf(measure.name()),
                        held -> {
                            CrossValidation curve = CrossValidation.of(
                                    held.target(), held.lambda(), held.losses(), held.weights(), true, measure);
                            return new double[] {curve.lambdaMin(), curve.lambda1se()};
                        })
                .request();
    }

    /** Their routes are fixed, so what would choose among methods is refused rather than ignored. */
    static void requireDefaults(Solver solver) {
        BadInputException.require(
                solver.method == null && solver.restart == null && !solver.plain && solver.tracer == null,
                "absorbed factors and standard errors have a solver of their own, which takes no method, no restart scheme and no trace");
    }
}
