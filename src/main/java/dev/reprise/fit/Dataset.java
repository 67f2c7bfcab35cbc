package dev.reprise.fit;

import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemKind.Trait;
import dev.reprise.solve.effects.Category;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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

    /** What a data set may carry beside its matrix and its targets. It is changed only while it is being made. */
    private static final class Attachments extends Options {
        List<String> features = List.of();
        List<String> targets = List.of();
        Encoding encoding = Encoding.NONE;

        @Nullable
        Residence residence;

        double @Nullable [] offsets;
        double @Nullable [] validation;

        @Nullable
        Grouping grouping;

        List<Category> absorbed = List.of();
        List<Category> clusters = List.of();

        /** What the weights were divided by. */
        double weightScale = 1;

        /** Each row's number in its file, if some were dropped. */
        int @Nullable [] inFile;

        List<String> notes = List.of();
        double passes;
        /** The columns' deviations, as the last solve measured them on a matrix that is not in memory. */
        final AtomicReference<double @Nullable []> deviations = new AtomicReference<>();
    }

    private Dataset with(Consumer<Attachments> change) {
        return new Dataset(matrix, targets, Options.changed(attached, change), weights, folds, complex);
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
        GivenArrays.requireRectangle(rows.length, i -> rows[i].length);
        return of(new DenseMatrix(rows, rows[0].length), targets);
    }

    /**
     * Sparse data in compressed rows: row i holds positions {@code offsets[i]} up to {@code offsets[i + 1]} of {@code
     * indices} and {@code values}. Indices count from 0 and may come in any order; repeats are summed.
     */
    public static Dataset sparse(int columns, int[] offsets, int[] indices, double[] values, double[]... targets) {
        return of(GivenArrays.sparse(columns, offsets, indices, values), targets);
    }

    /** Dense data in single precision, which stays that size in memory. */
    public static Dataset of(float[][] rows, double[]... targets) {
        GivenArrays.requireRectangle(rows.length, i -> rows[i].length);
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
        double[][] paired = new double[real.targets.length][];
        for (int t = 0; t < paired.length; t++) {
            double[][] both = {real.targets[t], imaginary.targets[t]};
            paired[t] = Vectors.of(2 * real.rows(), i -> both[i % 2][i / 2]);
        }
        return new Dataset(GivenArrays.complex(real.matrix, imaginary.matrix), paired, real.attached, null, null, true);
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
        return new Dataset(matrix, targets, new Attachments(), null, null, false).with(copy -> copy.targets = names);
    }

    /** Many problems of one shape: a matrix and a target for each. A fit's {@link Fit#group} is its problem's number, from 0. */
    public static Dataset ofProblems(double[][][] matrices, double[][] targets) {
        BadInputException.require(
                matrices.length > 0 && matrices.length == targets.length,
                "there are " + matrices.length + " matrices and " + targets.length
                        + " targets; give at least one of each, and as many");
        for (int k = 0; k < matrices.length; k++) {
            if (matrices[k].length != matrices[0].length || targets[k].length != matrices[0].length) {
                throw new BadInputException("problem " + k + " has " + matrices[k].length + " rows and "
                        + targets[k].length + " target values, but problem 0 has " + matrices[0].length
                        + " rows; for problems of different sizes use Dataset.by()");
            }
        }
        return of(
                        Arrays.stream(matrices).flatMap(Arrays::stream).toArray(double[][]::new),
                        Arrays.stream(targets).flatMapToDouble(Arrays::stream).toArray())
                .inProblems(matrices.length);
    }

    /** Its rows as so many problems of one size, which follow one another. */
    @Internal
    public Dataset inProblems(int count) {
        return grouped("group", Grouping.even(rows(), count));
    }

    /** The same data with a label for each row, which asks for a model for each label. A further call divides the groups further. They are fitted in the order of their first rows. */
    public Dataset by(String name, List<String> labels) {
        return by(Panels.category(name, labels, rows()));
    }

    /** The same from each row's place among the labels. */
    @Internal
    public Dataset by(Category column) {
        return grouped(column.name(), grouping().dividedBy(column.codes().ofRow(), column.labels()));
    }

    /** The same data with a further factor, each of whose labels gets an effect with no penalty. Effects take the intercept's place. For least squares, the LASSO and Poisson counts. */
    public Dataset absorb(String name, List<String> labels) {
        return withFactors(Panels.plus(absorbed(), Panels.category(name, labels, rows())), clusters());
    }

    /** The same data with a label for each row, which asks for standard errors that are clustered by it. A second call clusters two ways. */
    public Dataset cluster(String name, List<String> labels) {
        return withFactors(absorbed(), Panels.plus(clusters(), Panels.category(name, labels, rows())));
    }

    @Internal
    public Dataset withFactors(List<Category> absorbed, List<Category> clusters) {
        BadInputException.require(
                clusters.size() <= 2, "Dataset.cluster() takes one way or two, not " + clusters.size());
        return with(copy -> {
            copy.absorbed = absorbed;
            copy.clusters = clusters;
        });
    }

    @Internal
    public List<Category> absorbed() {
        return attached.absorbed;
    }

    List<Category> clusters() {
        return attached.clusters;
    }

    double weightScale() {
        return attached.weightScale;
    }

    private Dataset grouped(String name, Grouping groups) {
        Encoding marked = encoding()
                .groupedBy(
                        Stream.concat(encoding().by().stream(), Stream.of(name)).toList());
        return with(copy -> {
            copy.encoding = marked;
            copy.grouping = groups;
        });
    }

    Grouping grouping() {
        return attached.grouping == null ? Grouping.whole(rows()) : attached.grouping;
    }

    /** The same data with names. {@code columnNames} may be empty. */
    public Dataset named(List<String> columnNames, List<String> namesOfTargets) {
        BadInputException.require(
                columnNames.isEmpty() || columnNames.size() == columns(),
                columnNames.size() + " names were given for " + columns() + " columns");
        BadInputException.require(
                namesOfTargets.size() == targets.length,
                namesOfTargets.size() + " names were given for " + targets.length + " targets");
        return with(copy -> {
            copy.features = List.copyOf(columnNames);
            copy.targets = List.copyOf(namesOfTargets);
        });
    }

    @Internal
    public Dataset encoded(Encoding encoding) {
        return with(copy -> copy.encoding = encoding);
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
                        matrix, targets, attached, Vectors.of(values.length, i -> values[i] / largest), folds, complex)
                .with(copy -> copy.weightScale = largest);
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
        Encoding marked = encoding().offset().isEmpty() ? encoding().withOffset("offset") : encoding();
        return with(copy -> {
            copy.encoding = marked;
            copy.offsets = values.clone();
        });
    }

    /** The same data with a 1 for each row that is held out to choose the penalty, and a 0 for each that is fitted. A path ends once its error on those has clearly turned upward. */
    public Dataset validation(double... marks) {
        BadInputException.require(
                marks.length == rows(), marks.length + " validation marks were given for " + rows() + " rows");
        for (int i = 0; i < marks.length; i++) {
            if (marks[i] != 0 && marks[i] != 1) {
                throw new BadInputException("the validation mark of row " + (i + 1) + " is " + marks[i]
                        + "; it must be 1 to hold the row out, or 0");
            }
        }
        return with(copy -> copy.validation = marks.clone());
    }

    double @Nullable [] validationMarks() {
        return attached.validation;
    }

    double @Nullable [] offsetValues() {
        return attached.offsets;
    }

    /** The same data with the choices that were made in reading it, and the passes that that took, which its results repeat. */
    @Internal
    public Dataset noted(List<String> choices, double passes) {
        return with(copy -> {
            copy.notes = List.copyOf(choices);
            copy.passes = passes;
        });
    }

    /** The same data, which lacks these rows of its file. */
    @Internal
    public Dataset lacking(BitSet dropped) {
        return dropped.isEmpty()
                ? this
                : with(copy ->
                        copy.inFile = IntStream.iterate(dropped.nextClearBit(0), row -> dropped.nextClearBit(row + 1))
                                .limit(rows())
                                .toArray());
    }

    int rowInFile(int row) {
        return attached.inFile == null ? row : attached.inFile[row];
    }

    double passesToRead() {
        return attached.passes;
    }

    @Internal
    public List<String> notes() {
        return attached.notes;
    }

    public int rows() {
        return matrix.rows() / (complex ? 2 : 1);
    }

    public int columns() {
        return matrix.columns() / (complex ? 2 : 1);
    }

    /** The columns' names; empty if they have none. */
    public List<String> features() {
        return attached.features;
    }

    /** The targets' names. */
    public List<String> targets() {
        return attached.targets;
    }

    /** Each column's standard deviation, by which a page compares coefficients. */
    @Internal
    public double[] deviations() {
        double[] known = attached.deviations.get();
        if (known != null && known.length > 0) {
            return known.clone();
        }
        Moments moments =
                Moments.of(matrix.held(), IntStream.range(0, matrix.rows()).toArray(), weights);
        return Vectors.of(columns(), j -> moments.deviation(complex ? 2 * j : j));
    }

    void remember(double[] measured) {
        attached.deviations.set(matrix.inMemory() ? null : measured);
    }

    /** The same matrix, kept on a device, with other targets, which are numbers. */
    Dataset withTargets(double[][] others, Residence residence) {
        return new Dataset(matrix, others, attached, weights, folds, complex).with(copy -> {
            copy.targets = of(matrix, others).targets();
            copy.encoding = encoding().with(Map.of());
            copy.residence = residence;
        });
    }

    @Nullable
    Residence residence() {
        return attached.residence;
    }

    @Internal
    public Matrix matrix() {
        return matrix;
    }

    @Internal
    public double[][] targetValues() {
        return targets;
    }

    @Internal
    public Encoding encoding() {
        return attached.encoding;
    }

    /** As the solvers take it. Refuses what a problem has no meaning for. */
    Data toSolve(ProblemKind kind) {
        BadInputException.require(!complex || kind.has(Trait.COMPLEX), kind + " needs real data, but this is complex");
        BadInputException.require(
                kind.has(Trait.CLASSES) || encoding().classes().isEmpty(),
                kind + " needs a numeric target, but '"
                        + String.join("', '", encoding().classes().keySet()) + "' holds text");
        BadInputException.require(
                folds == null && attached.validation == null || kind.has(Trait.FOLDS), kind + " takes no folds");
        BadInputException.require(
                attached.grouping == null || kind.has(Trait.FOLDS), kind + " fits one problem at a time");
        BadInputException.require(weights == null || kind.has(Trait.WEIGHTS), kind + " takes no weights");
        BadInputException.require(encoding().covariates() == 0 || kind.has(Trait.FOLDS), kind + " takes no covariates");
        Panels.requireSuits(this, kind);
        double[] offsets = offsetValues();
        BadInputException.require(offsets == null || kind.has(Trait.WEIGHTS), kind + " takes no offset");
        double[][] aims = offsets == null || !kind.has(Trait.RESIDUALS)
                ? targets
                : Arrays.stream(targets)
                        .map(y -> Vectors.of(y.length, i -> y[i] - offsets[i]))
                        .toArray(double[][]::new);
        return new Data(
                kind.has(Trait.FOLDS) ? matrix : held(kind),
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

    private Matrix held(ProblemKind kind) {
        BadInputException.require(
                matrix.inMemory()
                        || matrix.bytes() <= 0.9 * Runtime.getRuntime().maxMemory(),
                matrix.origin() + ": " + kind + " needs the whole matrix in memory, and it takes "
                        + Math.round(matrix.bytes() / 1e6) + " MB of the "
                        + Runtime.getRuntime().maxMemory() / 1_000_000 + " that Java may use");
        return matrix.held();
    }
}
