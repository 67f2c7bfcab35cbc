package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Source;
import dev.reprise.io.table.KnownEncoding;
import dev.reprise.io.table.Table;
import dev.reprise.io.table.TableOptions;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Stacks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A table of columns that have no penalty, and that come after the data's own. */
final class Covariates {
    private Covariates() {}

    /** The data with them. They must have just its rows. */
    static Columns joined(Columns data, Columns covariates, double[][] values, String file) {
        int columns = data.matrix().columns();
        List<String> names = data.features().isEmpty()
                ? IntStream.range(0, columns)
                        .mapToObj(j -> "x[" + (j + Math.max(0, data.encoding().firstIndex())) + "]")
                        .toList()
                : data.features();
        List<String> others = covariates.features().isEmpty()
                ? IntStream.rangeClosed(1, values.length)
                        .mapToObj(k -> "column" + k)
                        .toList()
                : covariates.features();
        Set<String> taken = new HashSet<>(others);
        names.stream().filter(taken::contains).findFirst().ifPresent(name -> {
            throw new BadInputException(
                    file + ": the data has a column " + Source.quote(name) + " too; rename one of them");
        });
        List<Encoding.Input> added = inputs(covariates.encoding(), others);
        Encoding own = data.encoding();
        return new Columns(
                new NumberGrid(
                        data.matrix().beside(values),
                        data.grid().imaginary(),
                        data.grid().problems()),
                Stream.concat(names.stream(), others.stream()).toList(),
                data.targets(),
                data.targetNames(),
                new Encoding(
                        Stream.concat(inputs(own, names).stream(), added.stream())
                                .toList(),
                        own.firstIndex(),
                        own.classes(),
                        own.offset(),
                        own.missingValues(),
                        own.alleles(),
                        added.size()),
                data.sides(),
                data.dropped(),
                data.labels());
    }

    private static List<Encoding.Input> inputs(Encoding encoding, List<String> names) {
        return encoding.inputs().isEmpty()
                ? names.stream()
                        .map(name -> new Encoding.Input(name, List.of(), Double.NaN))
                        .toList()
                : encoding.inputs();
    }

    /** A model as its data's file has it, without the covariates. */
    static Result without(Result model) {
        List<Encoding.Input> inputs = model.encoding().inputs();
        List<Encoding.Input> own =
                inputs.subList(0, inputs.size() - model.encoding().covariates());
        boolean nameless = own.stream().allMatch(input -> input.name().matches("x\\[\\d+]"));
        return withInputs(
                model,
                nameless ? List.of() : own,
                model.fits().get(0).columns() - model.encoding().covariateColumns(),
                model.encoding().by());
    }

    /** A model that reads only these inputs, which become so many columns. It serves to encode rows, and predicts nothing. */
    static Result withInputs(Result model, List<Encoding.Input> inputs, int columns, List<String> by) {
        Encoding all = model.encoding();
        return new Result(
                model.problem(),
                model.device(),
                List.of(),
                new Encoding(inputs, all.firstIndex(), all.classes(), all.offset(), all.missingValues()).groupedBy(by),
                model.tolerance(),
                0,
                0,
                model.targets().stream()
                        .map(target -> new Fit(
                                target,
                                0,
                                0,
                                columns,
                                new int[0],
                                new double[0],
                                new double[0],
                                0,
                                Double.NaN,
                                model.fits().get(0).certificate(),
                                Status.CONVERGED,
                                0,
                                0))
                        .toList(),
                List.of(),
                List.of(),
                List.of());
    }

    /** A table's rows as the columns that a model made of its covariates. */
    static double[][] encoded(
            Table table, TableOptions options, Result model, Consumer<String> notes, Consumer<String> warnings)
            throws IOException {
        List<Encoding.Input> inputs = model.encoding().inputs();
        Result own = withInputs(
                model,
                inputs.subList(inputs.size() - model.encoding().covariates(), inputs.size()),
                model.encoding().covariateColumns(),
                List.of());
        List<Matrix> batches = new ArrayList<>();
        KnownEncoding.of(table, options.beside(List.of(), Map.of(), own), List.of(), notes)
                .read(batch -> batches.add(batch.matrix()), warnings);
        return Stacks.of(batches).toColumns();
    }
}
