package dev.reprise.fit;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemKind.Trait;
import java.util.Arrays;

/** Refuses a data set that has what a problem has no meaning for. */
final class Suitability {
    private Suitability() {}

    /** The data as the solvers take it. */
    static Data checked(Dataset data, ProblemKind kind) {
        Encoding encoding = data.encoding();
        boolean rows = kind.has(Trait.FOLDS);
        BadInputException.require(
                !data.complex || kind.has(Trait.COMPLEX), kind + " needs real data, but this is complex");
        BadInputException.require(
                kind.has(Trait.CLASSES) || encoding.classes().isEmpty(),
                kind + " needs a numeric target, but '"
                        + String.join("', '", encoding.classes().keySet()) + "' holds text");
        BadInputException.require(
                data.folds == null && data.validationMarks() == null || rows, kind + " takes no folds");
        BadInputException.require(encoding.by().isEmpty() || rows, kind + " fits one problem at a time");
        BadInputException.require(data.weights == null || kind.has(Trait.WEIGHTS), kind + " takes no weights");
        BadInputException.require(encoding.covariates() == 0 || rows, kind + " takes no covariates");
        BadInputException.require(
                data.absorbed().isEmpty() || kind.has(Trait.EFFECTS),
                "Dataset.absorb() is for lstsq, lasso and poisson, not " + kind);
        BadInputException.require(
                data.clusters().isEmpty() || rows, kind + " has no standard errors, so it takes no Dataset.cluster()");
        BadInputException.require(
                data.followUp().equals(FollowUp.NONE) || kind == ProblemKind.COX,
                "strata and entries are for cox, not " + kind);
        double[] offsets = data.offsetValues();
        BadInputException.require(offsets == null || kind.has(Trait.WEIGHTS), kind + " takes no offset");
        double[][] aims = offsets == null || !kind.has(Trait.RESIDUALS)
                ? data.targetValues()
                : Arrays.stream(data.targetValues())
                        .map(y -> Vectors.of(y.length, i -> y[i] - offsets[i]))
                        .toArray(double[][]::new);
        return new Data(
                rows ? data.matrix() : held(data.matrix(), kind),
                aims,
                data.weights,
                new Labels(data.features(), data.targets(), 1, Math.max(0, encoding.firstIndex()), encoding.factors()),
                data.complex);
    }

    private static Matrix held(Matrix matrix, ProblemKind kind) {
        BadInputException.require(
                matrix.inMemory()
                        || matrix.bytes() <= 0.9 * Runtime.getRuntime().maxMemory(),
                matrix.origin() + ": " + kind + " needs the whole matrix in memory, and it takes "
                        + Math.round(matrix.bytes() / 1e6) + " MB of the "
                        + Runtime.getRuntime().maxMemory() / 1_000_000 + " that Java may use");
        return matrix.held();
    }
}
