package dev.reprise.io;

import de.siegmar.fastcsv.writer.CsvWriter;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.io.format.NewRows;
import dev.reprise.io.source.Csv;
import dev.reprise.io.source.Numbers;
import dev.reprise.matrix.Vectors;
import dev.reprise.score.Scores;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What some fits predict for a file's rows: one value for every row. Of a model with groups, each row gets its own group's fits, which are counted as those of one group are. A group with none gets NaN, or an empty cell. */
public final class Predictions {
    final Result model;
    final List<String> kept;

    private final GroupModels groups;
    private final List<Prediction> wholes;
    private final List<Scores> scores;
    private final int fitsEach;
    private List<Part> parts = List.of();
    private long rows;

    /** Some rows' predictors, by fit and then row. */
    record Part(boolean first, double[][] predictors, List<List<String>> kept) {}

    Predictions(Result model, List<Fit> fits, List<String> kept) {
        this.model = model;
        this.kept = kept;
        groups = new GroupModels(model, fits);
        wholes = Prediction.of(model, groups.first());
        scores = wholes.stream()
                .map(whole -> new Scores(whole.forecast(), whole.classes().size()))
                .toList();
        fitsEach = groups.first().size() / wholes.size();
    }

    Predictions holding(List<Part> all) {
        parts = all;
        return this;
    }

    List<Fit> fits() {
        return groups.all().values().stream().flatMap(List::stream).toList();
    }

    Stream<String> unknownLabels() {
        return groups.warnings();
    }

    /** Predicts some rows, and counts their errors. */
    Part apply(NewRows batch) {
        double[][] predictors = groups.predictors(batch);
        for (double[] own : predictors) {
            for (int i = 0; i < batch.offsets().length; i++) {
                own[i] += batch.offsets()[i];
            }
        }
        Part part = new Part(rows == 0, predictors, batch.kept());
        rows += batch.matrix().rows();
        for (int w = 0; w < wholes.size(); w++) {
            double[] truth = batch.targets().getOrDefault(wholes.get(w).first().target(), new double[0]);
            for (int i = 0; wholes.get(w).forecast().judgesRows() && i < truth.length; i++) {
                if (!Double.isNaN(predictors[w * fitsEach][i])
                        && (wholes.get(w).classes().isEmpty() ? !Double.isNaN(truth[i]) : truth[i] >= 0)) {
                    scores.get(w).add(predictors(part, w, i), truth[i], 1);
                }
            }
        }
        return part;
    }

    private double[] predictors(Part part, int whole, int row) {
        return Vectors.of(fitsEach, k -> part.predictors[whole * fitsEach + k][row]);
    }

    /** One fit's predictions: the mean, or the probability of the positive class, or of the fit's own. */
    public double[] values(int fit) {
        int whole = fit / fitsEach;
        return parts.stream()
                .flatMapToDouble(part -> IntStream.range(0, part.predictors[0].length)
                        .mapToDouble(i -> wholes.get(whole).values(predictors(part, whole, i))[fit % fitsEach]))
                .toArray();
    }

    /** Writes a header and a line for each row, and leaves the stream open. */
    public void writeCsv(OutputStream out) throws IOException {
        CsvWriter csv = writer(out);
        parts.forEach(part -> write(part, csv));
        csv.flush();
    }

    private CsvWriter writer(OutputStream out) {
        return kept.isEmpty() ? Csv.quotingEmpty(out) : Csv.writer(out);
    }

    /** Writes each part as it comes. A failure to write must not be blamed on the file that is being read. */
    void write(Consumer<Consumer<Part>> reading, OutputStream out) throws IOException {
        class Unwritten extends RuntimeException {
            private static final long serialVersionUID = 1L;
            final IOException failure;

            Unwritten(IOException failure) {
                this.failure = failure;
            }
        }
        CsvWriter csv = writer(out);
        try {
            reading.accept(part -> {
                try {
                    write(part, csv);
                } catch (UncheckedIOException failure) {
                    throw new Unwritten(Objects.requireNonNull(failure.getCause()));
                }
            });
        } catch (Unwritten stopped) {
            throw stopped.failure;
        }
        csv.flush();
    }

    private void write(Part part, CsvWriter csv) {
        if (part.first) {
            csv.writeRecord(Stream.concat(
                            kept.stream(),
                            wholes.stream()
                                    .flatMap(whole -> whole.headings()
                                            .map(name -> wholes.size() == 1
                                                    ? name
                                                    : whole.first().subject() + " " + name)))
                    .map(Csv::inert)
                    .toList());
        }
        for (int i = 0; i < part.predictors[0].length; i++) {
            List<String> cells = new ArrayList<>();
            if (!kept.isEmpty()) {
                part.kept.get(i).forEach(cell -> cells.add(Numbers.isPlain(cell) ? cell : Csv.inert(cell)));
            }
            for (int w = 0; w < wholes.size(); w++) {
                double[] predictors = predictors(part, w, i);
                if (Double.isNaN(predictors[0])) {
                    wholes.get(w).headings().forEach(unused -> cells.add(""));
                    continue;
                }
                Arrays.stream(wholes.get(w).values(predictors)).forEach(value -> cells.add(Double.toString(value)));
                if (!wholes.get(w).classes().isEmpty()) {
                    cells.add(Csv.inert(wholes.get(w).label(predictors)));
                }
            }
            csv.writeRecord(cells);
        }
    }

    /**
     * One fit's errors over the rows that have its target: {@code rmse}, {@code mae} and {@code r2}, with {@code deviance} or
     * {@code pinball} where the family has one; or {@code accuracy}, {@code log-loss} and {@code auc}. Empty if no row has it.
     */
    public Map<String, Double> errors(int fit) {
        return scores.get(fit / fitsEach).measures();
    }

    /** How many rows of each true class were given each class. */
    @Internal
    public double[][] confusion(int fit) {
        return scores.get(fit / fitsEach).confusion();
    }
}
