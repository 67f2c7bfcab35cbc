package dev.reprise.fit;

import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;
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

        FollowUp followUp = FollowUp.NONE;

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
        GivenArrays.requireAlike(matrices, targets);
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
            copy.encoding = marked.exposed(false);
            copy.offsets = values.clone();
        });
    }

    /** The same data with each row's exposure, such as a policy's years. Its logarithm is the offset. */
    public Dataset exposures(double... values) {
        IntStream.range(0, values.length)
                .filter(i -> !(values[i] > 0))
                .findFirst()
                .ifPresent(i -> {
                    throw new BadInputException("the exposure of row " + (rowInFile(Math.min(i, rows() - 1)) + 1)
                            + " is " + values[i] + "; an exposure must be above 0");
                });
        return offsets(Arrays.stream(values).map(Math::log).toArray())
                .encoded(encoding()
                        .withOffset(
                                encoding().offset().isEmpty()
                                        ? "exposure"
                                        : encoding().offset())
                        .exposed(true));
    }

    /** For {@link Cox}: the same data with a label for each row. Each label has a baseline hazard of its own. */
    public Dataset strata(List<String> labels) {
        return strata(Panels.category("strata", labels, rows()));
    }

    @Internal
    public Dataset strata(Category column) {
        return followed(new FollowUp(null, followUp().entries(), column));
    }

    /** For {@link Cox}: the same data with the time after which each row is at risk. */
    public Dataset entries(double... times) {
        BadInputException.require(times.length == rows(), times.length + " entries were given for " + rows() + " rows");
        return followed(new FollowUp(null, times.clone(), followUp().strata()));
    }

    Dataset followed(FollowUp other) {
        return with(copy -> copy.followUp = other);
    }

    FollowUp followUp() {
        return attached.followUp;
    }

    /** With one other target, of numbers. */
    Dataset withTarget(String name, double[] values) {
        return new Dataset(matrix, new double[][] {values}, attached, weights, folds, complex).with(copy -> {
            copy.targets = List.of(name);
            copy.encoding = encoding().with(Map.of());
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
        return Suitability.checked(this, kind);
    }
}
