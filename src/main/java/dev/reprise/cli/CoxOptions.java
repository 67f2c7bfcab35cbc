package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Cox;
import dev.reprise.io.DataReader;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The options of {@code cox}. */
@Command(
        description = "Fit a penalised Cox model to the times until an event, some of which are censored.",
        footer = {
            "",
            "Examples:",
            "  reprise cox patients.csv --time months --event died --strata hospital --cv 10",
            "  reprise cox genes.npy --rhs outcome.csv --cv 10 --cv-measure concordance"
        })
final class CoxOptions extends RegressionOptions {
    @Option(names = "--time", paramLabel = "NAME", description = "The column of the times (default: time).")
    String time = "time";

    @Option(
            names = "--event",
            paramLabel = "NAME",
            description = "The column that is 1 for an event, and 0 for a row that is censored (default: event).")
    String event = "event";

    @Option(
            names = "--ties",
            paramLabel = "breslow|efron",
            description = "The rule for events at the same time (default: efron).")
    Cox.Ties ties = Cox.Ties.EFRON;

    @Option(
            names = "--strata",
            paramLabel = "NAME",
            description = "A column, or a file, whose labels each have a baseline hazard of their own.")
    @Nullable
    String strata;

    @Option(
            names = "--entry",
            paramLabel = "NAME",
            description = "A column, or a file, of the times after which the rows are at risk.")
    @Nullable
    String entry;

    @Override
    public List<Path> inputs() {
        return Stream.concat(super.inputs().stream(), data.inputs(strata, entry).stream())
                .toList();
    }

    @Override
    DataReader readWith(DataReader given) {
        BadInputException.require(data.targets == null, "cox takes --time and --event in place of --target");
        BadInputException.require(!time.equals(event), "--time and --event must be two columns");
        DataReader reader = given.outcome(time, event).accepting(true, false);
        reader = strata == null ? reader : reader.strata(strata);
        return entry == null ? reader : reader.entry(entry);
    }

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        return read(Cox.defaults().ties(ties), terminal, comparing);
    }
}
