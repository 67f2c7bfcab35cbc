package dev.reprise.fit;

import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemKind.Trait;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A matrix with one or more targets. It shares the arrays that it is given and never changes them; the caller must not
 * either while a fit runs.
 */
public final class Dataset {
    private final Matrix matrix;
    private final double[][] targets;
    private final Attachments attached;
    final double @Nullable [] weights;
    final double @Nullable [] folds;

    /** Whether each entry of {@link #matrix} is a 2×2 block that stands for a complex number. */
    final boolean complex;

    private record Attachments(
            List<String> features,
            List<String> targets,
            Encoding encoding,
            @Nullable Residence residence,
            double @Nullable [] offsets,
            List<String> notes) {
        Attachments with(Encoding other) {
            return new Attachments(features, targets, other, residence, offsets, notes);
        }
    }

    private Dataset(
            Matrix matrix,
            double[][] targets,
            Attachments attached,
            double @Nullable [] weights,
            double @Nullable [] folds,
            boolean complex) {
        this.matrix = matrix;
        this.targets = targets;
        this.attached = attached;
        this.weights = weights;
        this.folds = folds;
        this.complex = complex;
    }

    /** Dense data: one array for each row, and one array for each target. */
    public static Dataset of(double[][] rows, double[]... targets) {
        BadInputException.require(rows.length > 0, "the data has no rows");
        for (int i = 0; i < rows.length; i++) {
            if (rows[i].length != rows[0].length) {
                throw new BadInputException(
                        "row " + i + " has " + rows[i].length + " values, but row 0 has " + rows[0].length);
            }
        }
        return of(new DenseMatrix(rows, rows[0].length), targets);
    }

    /**
     * Sparse data in compressed rows: row i holds positions {@code offsets[i]} up to {@code offsets[i + 1]} of {@code
     * indices} and {@code values}. Indices count from 0 and may come in any order; repeats are summed.
     */
    public static Dataset sparse(int columns, int[] offsets, int[] indices, double[] values, double[]... targets) {
        int rows = offsets.length - 1;
        BadInputException.require(rows > 0, "the data has no rows");
        BadInputException.require(
                offsets[0] == 0 && offsets[rows] == indices.length && indices.length == values.length,
                "the offsets must run from 0 to the number of indices, which must be the number of values");
        boolean sorted = true;
        for (int i = 0; i < rows; i++) {
            if (offsets[i + 1] < offsets[i] || offsets[i + 1] > indices.length) {
                throw new BadInputException("the offsets are out of order at row " + i);
            }
            for (int k = offsets[i]; k < offsets[i + 1]; k++) {
                if (indices[k] < 0 || indices[k] >= columns) {
                    throw new BadInputException(
                            "row " + i + " has the index " + indices[k] + ", outside its " + columns + " columns");
                }
                sorted &= k == offsets[i] || indices[k - 1] < indices[k];
            }
        }
        SparseMatrix matrix = new SparseMatrix(columns, offsets, indices, values);
        return of(sorted ? matrix : SparseBuilder.canonical(matrix), targets);
    }

    /** Dense data in single precision, which stays that size in memory. */
    public static Dataset of(float[][] rows, double[]... targets) {
        BadInputException.require(rows.length > 0, "the data has no rows");
        for (int i = 0; i < rows.length; i++) {
            if (rows[i].length != rows[0].length) {
                throw new BadInputException(
                        "row " + i + " has " + rows[i].length + " values, but row 0 has " + rows[0].length);
            }
        }
        return of(new FloatMatrix(rows, rows[0].length), targets);
    }

    /** Complex data for {@link SqrtLasso} and {@link BasisPursuit}, from its real and its imaginary parts. */
    public static Dataset complex(Dataset real, Dataset imaginary) {
        BadInputException.require(
                !real.complex
                        && !imaginary.complex
                        && real.rows() == imaginary.rows()
                        && real.columns() == imaginary.columns()
                        && real.targets.length == imaginary.targets.length,
                "the real and the imaginary parts must be real data of the same shape");
        SparseBuilder blocks = new SparseBuilder();
        for (int i = 0; i < real.rows(); i++) {
            int top = 2 * i;
            real.matrix.forEachInRow(i, (j, value) -> {
                blocks.add(top, 2 * j, value);
                blocks.add(top + 1, 2 * j + 1, value);
            });
            imaginary.matrix.forEachInRow(i, (j, value) -> {
                blocks.add(top, 2 * j + 1, -value);
                blocks.add(top + 1, 2 * j, value);
            });
        }
        double[][] paired = new double[real.targets.length][];
        for (int t = 0; t < paired.length; t++) {
            double[][] parts = {real.targets[t], imaginary.targets[t]};
            paired[t] = Vectors.of(2 * real.rows(), i -> parts[i % 2][i / 2]);
        }
        return new Dataset(
                blocks.build(2 * real.rows(), 2 * real.columns(), 0).compact(),
                paired,
                real.attached,
                null,
                null,
                true);
    }

    @Internal
    public static Dataset of(Matrix matrix, double[]... targets) {
        BadInputException.require(matrix.rows() > 0, "the data has no rows");
        BadInputException.require(matrix.columns() > 0, "the data has no columns besides the target");
        BadInputException.require(targets.length > 0, "the data has no target");
        for (double[] target : targets) {
            BadInputException.require(
                    target.length == matrix.rows(),
                    "the matrix has " + matrix.rows() + " rows, but the target has " + target.length);
        }
        List<String> names = targets.length == 1
                ? List.of("y")
                : IntStream.rangeClosed(1, targets.length)
                        .mapToObj(t -> "y" + t)
                        .toList();
        return new Dataset(
                matrix,
                targets,
                new Attachments(List.of(), names, Encoding.NONE, null, null, List.of()),
                null,
                null,
                false);
    }

    /** The same data with names. {@code columnNames} may be empty. */
    public Dataset named(List<String> columnNames, List<String> namesOfTargets) {
        BadInputException.require(
                columnNames.isEmpty() || columnNames.size() == columns(),
                columnNames.size() + " names were given for " + columns() + " columns");
        BadInputException.require(
                namesOfTargets.size() == targets.length,
                namesOfTargets.size() + " names were given for " + targets.length + " targets");
        return new Dataset(
                matrix,
                targets,
                new Attachments(
                        List.copyOf(columnNames),
                        List.copyOf(namesOfTargets),
                        attached.encoding(),
                        attached.residence(),
                        attached.offsets(),
                        notes()),
                weights,
                folds,
                complex);
    }

    @Internal
    public Dataset encoded(Encoding encoding) {
        return new Dataset(matrix, targets, attached.with(encoding), weights, folds, complex);
    }

    /** The same data with a weight for each row. Only their ratios matter. */
    public Dataset weights(double... values) {
        BadInputException.require(
                values.length == rows(), values.length + " weights were given for " + rows() + " rows");
        for (int i = 0; i < values.length; i++) {
            if (!(values[i] >= 0 && Double.isFinite(values[i]))) {
                throw new BadInputException("the weight of row " + (i + 1) + " is " + values[i]
                        + "; a weight must be finite and not negative");
            }
        }
        double largest = Arrays.stream(values).max().orElse(0);
        BadInputException.require(largest > 0, "every weight is 0");
        return new Dataset(
                matrix, targets, attached, Vectors.of(values.length, i -> values[i] / largest), folds, complex);
    }

    /** The same data with a fold for each row, which asks for cross-validation. Rows with equal numbers share a fold. */
    public Dataset folds(double... values) {
        BadInputException.require(values.length == rows(), values.length + " folds were given for " + rows() + " rows");
        BadInputException.require(
                Arrays.stream(values).allMatch(value -> value == Math.rint(value)), "the folds must be whole numbers");
        return new Dataset(matrix, targets, attached, weights, values.clone(), complex);
    }

    /** The same data with a known part of each row's predictor, such as the logarithm of an exposure. */
    public Dataset offsets(double... values) {
        BadInputException.require(
                values.length == rows(), values.length + " offsets were given for " + rows() + " rows");
        IntStream.range(0, values.length)
                .filter(i -> !Double.isFinite(values[i]))
                .findFirst()
                .ifPresent(i -> {
                    throw new BadInputException(
                            "the offset of row " + (i + 1) + " is " + values[i] + "; an offset must be finite");
                });
        Encoding old = encoding();
        Encoding marked = new Encoding(
                old.inputs(),
                old.firstIndex(),
                old.classes(),
                old.offset().isEmpty() ? "offset" : old.offset(),
                old.missingValues());
        return new Dataset(
                matrix,
                targets,
                new Attachments(features(), targets(), marked, residence(), values.clone(), notes()),
                weights,
                folds,
                complex);
    }

    double @Nullable [] offsetValues() {
        return attached.offsets();
    }

    /** The same data with the choices that were made in reading it, which its results repeat. */
    @Internal
    public Dataset noted(List<String> choices) {
        return new Dataset(
                matrix,
                targets,
                new Attachments(features(), targets(), encoding(), residence(), offsetValues(), List.copyOf(choices)),
                weights,
                folds,
                complex);
    }

    @Internal
    public List<String> notes() {
        return attached.notes();
    }

    public int rows() {
        return matrix.rows() / (complex ? 2 : 1);
    }

    public int columns() {
        return matrix.columns() / (complex ? 2 : 1);
    }

    /** The columns' names; empty if they have none. */
    public List<String> features() {
        return attached.features();
    }

    /** The targets' names. */
    public List<String> targets() {
        return attached.targets();
    }

    /** Each column's standard deviation, by which a page compares coefficients. */
    @Internal
    public double[] deviations() {
        Moments moments = Moments.of(matrix, IntStream.range(0, matrix.rows()).toArray(), weights);
        return Vectors.of(columns(), j -> moments.deviation(complex ? 2 * j : j));
    }

    /** The same matrix, kept on a device, with other targets, which are numbers. */
    Dataset withTargets(double[][] others, Residence residence) {
        Encoding encoding = encoding().with(Map.of());
        return new Dataset(
                matrix,
                others,
                new Attachments(
                        features(), of(matrix, others).targets(), encoding, residence, attached.offsets(), notes()),
                weights,
                folds,
                complex);
    }

    @Nullable
    Residence residence() {
        return attached.residence();
    }

    Matrix matrix() {
        return matrix;
    }

    double[][] targetValues() {
        return targets;
    }

    @Internal
    public Encoding encoding() {
        return attached.encoding();
    }

    /** As the solvers take it. Refuses what a problem has no meaning for. */
    Data toSolve(ProblemKind kind) {
        BadInputException.require(!complex || kind.has(Trait.COMPLEX), kind + " needs real data, but this is complex");
        BadInputException.require(
                kind.has(Trait.CLASSES) || encoding().classes().isEmpty(),
                kind + " needs a numeric target, but '"
                        + String.join("', '", encoding().classes().keySet()) + "' holds text");
        BadInputException.require(folds == null || kind.has(Trait.FOLDS), kind + " takes no folds");
        BadInputException.require(weights == null || kind.has(Trait.WEIGHTS), kind + " takes no weights");
        double[] offsets = offsetValues();
        BadInputException.require(offsets == null || kind.has(Trait.WEIGHTS), kind + " takes no offset");
        double[][] aims = offsets == null || !kind.has(Trait.RESIDUALS)
                ? targets
                : Arrays.stream(targets)
                        .map(y -> Vectors.of(y.length, i -> y[i] - offsets[i]))
                        .toArray(double[][]::new);
        return new Data(
                matrix,
                aims,
                weights,
                new Labels(
                        features(),
                        targets(),
                        1,
                        Math.max(0, encoding().firstIndex()),
                        encoding().factors()),
                complex);
    }
}
