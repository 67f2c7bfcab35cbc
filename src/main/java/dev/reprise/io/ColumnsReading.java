package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.LibsvmFormat;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import dev.reprise.io.table.Table;
import dev.reprise.io.table.TableFormat;
import java.io.IOException;
import java.util.stream.Stream;

/** Reads a file of any kind as columns, and says which of the options do not apply to that kind. */
record ColumnsReading(DataReader reader, boolean needsTarget) implements Formats.Reading<Columns> {
    @Override
    public Columns genotypes(Source source) throws IOException {
        return new Cohorts(reader, source).columns();
    }

    @Override
    public Columns matrix(Source source, NumberGrid grid) {
        refuseNames(source);
        Columns bare = Columns.of(reader.complex ? grid : grid.requireReal(source));
        if (needsTarget) {
            throw source.error("holds only "
                    + (grid.problems() > 0 ? "the matrices of many problems, in 3 dimensions" : "a matrix")
                    + "; give the target with DataReader.rhs() or DataReader.rhsArray()");
        }
        return bare;
    }

    @Override
    public Columns libsvm(Source source, Text text) throws IOException {
        refuseNames(source);
        return LibsvmFormat.read(source, text);
    }

    @Override
    public Columns table(Table table) throws IOException {
        refuseTwoTargets();
        return TableFormat.read(
                table,
                reader.tableOptions(null),
                needsTarget,
                note -> reader.notes.accept(table.source.name + ": " + note));
    }

    private void refuseTwoTargets() {
        if (reader.rhs != null && !reader.targets.isEmpty() && !reader.outcome) {
            throw new BadInputException("give DataReader.targets() or DataReader.rhs(), not both");
        }
    }

    private void refuseNames(Source source) {
        refuseTwoTargets();
        Stream.of(
                        reader.missing == null || reader.covariates != null ? "" : "DataReader.missing()",
                        reader.missingWords.isEmpty() ? "" : "DataReader.missingValues()",
                        reader.categorical.isEmpty() ? "" : "DataReader.categorical()",
                        reader.header == null ? "" : "DataReader.header(true)")
                .filter(option -> !option.isEmpty())
                .forEach(option ->
                        reader.warnings.accept(option + " is unused, since " + source.name + " is not a table"));

        if (!reader.targets.isEmpty() && !reader.outcome || !reader.drops.isEmpty()) {
            throw source.error("has no named columns, so DataReader.targets() and DataReader.drop() do not apply");
        }
    }
}
