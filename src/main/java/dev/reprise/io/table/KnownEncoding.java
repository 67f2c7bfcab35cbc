package dev.reprise.io.table;

import dev.reprise.fit.Encoding;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.DenseMatrix;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Makes a matrix of a table's rows as a model's training did. No row is dropped. */
final class KnownEncoding {
    private KnownEncoding() {}

    /** The columns are the inputs' and then those of the targets that the table has. */
    static Columns apply(
            Source source,
            Consumer<String> warnings,
            List<Encoding.Input> inputs,
            Map<String, List<String>> classes,
            TableColumn[] columns,
            List<double[]> rows) {
        int width = inputs.stream()
                .mapToInt(input -> input.levels().isEmpty() ? 1 : input.levels().size() - 1)
                .sum();
        source.requireRoom(8.0 * rows.size() * width, rows.size() + " rows of " + width + " columns");
        double[][] values = new double[rows.size()][width];
        for (int k = 0, first = 0; k < inputs.size(); k++) {
            Encoding.Input input = inputs.get(k);
            TableColumn column = columns[k];
            if (column.missing > 0 && Double.isNaN(input.fill())
                    || column.text && input.levels().isEmpty()) {
                throw source.error("column " + Source.quote(input.name()) + " must hold a number in every row");
            }
            if (column.missing > 0) {
                warnings.accept("filled " + column.missing + " empty cells of " + Source.quote(input.name())
                        + " with its " + (column.text ? "commonest level" : "mean") + " in training");
            }
            int[] levels = places(column, input.levels());
            List<String> unseen = column.levels.entrySet().stream()
                    .filter(level -> levels[level.getValue()] < 0)
                    .map(level -> Source.quote(level.getKey()))
                    .toList();
            if (!unseen.isEmpty()) {
                warnings.accept("training never saw " + unseen.get(0)
                        + (unseen.size() > 1 ? " and " + (unseen.size() - 1) + " other levels" : "") + " in "
                        + Source.quote(input.name()) + "; predicted as the base level, "
                        + Source.quote(input.levels().get(0)));
            }
            for (int i = 0; i < values.length; i++) {
                double cell = rows.get(i)[k];
                double value = Double.isNaN(cell) ? input.fill() : column.text ? levels[(int) cell] : cell;
                if (!column.text) {
                    values[i][first] = value;
                } else if (value > 0) {
                    values[i][first + (int) value - 1] = 1;
                }
            }
            first += column.text ? input.levels().size() - 1 : 1;
        }
        double[][] targets = IntStream.range(inputs.size(), columns.length)
                .mapToObj(k -> {
                    int[] levels = places(columns[k], classes.getOrDefault(columns[k].name, List.of()));
                    return rows.stream()
                            .mapToDouble(
                                    row -> !columns[k].text || Double.isNaN(row[k]) ? row[k] : levels[(int) row[k]])
                            .toArray();
                })
                .toArray(double[][]::new);
        return new Columns(
                new NumberGrid(new DenseMatrix(values, width), null),
                List.of(),
                targets,
                Arrays.stream(columns)
                        .skip(inputs.size())
                        .map(column -> column.name)
                        .toList(),
                Encoding.NONE,
                Map.of(),
                new BitSet());
    }

    /** For each of the column's codes, its level's place among the known ones, or −1. */
    private static int[] places(TableColumn column, List<String> known) {
        int[] places = new int[column.levels.size()];
        Arrays.fill(places, -1);
        for (int k = 0; k < known.size(); k++) {
            Integer code = column.levels.get(known.get(k));
            if (code != null) {
                places[code] = k;
            }
        }
        return places;
    }
}
